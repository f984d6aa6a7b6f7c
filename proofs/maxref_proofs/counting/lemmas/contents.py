"""The claims of the theory, by their place in the paper."""

from maxref_proofs.counting.lemmas import (
    lemma_5_1,
    lemma_5_3,
    section_2,
    section_3,
    section_4,
    theorem_5_2_leaves,
    theorem_5_2_measure,
    theorem_5_2_recurrences,
    theorem_5_2_rules,
    tree_sizes,
)

BEFORE_THE_RULES = (
    section_2.k1_many_clauses,
    section_2.k2_long_clause,
    section_3.cost_of_a_move,
    section_3.gain_of_a_branch,
    section_3.steps_inside_branches,
)
# What a rule file cannot state of these rules.
SOUNDNESS = {
    "R1": [section_3.r1_tautology],
    "R2": [section_3.r2_dominating_literal],
    "B2": [section_4.b2_reduction],
}
VECTORS = {"B2": [section_4.b2_vector]}
SECTION_5 = (
    lemma_5_1.lemma_5_1,
    theorem_5_2_rules.sc1_unique_element,
    theorem_5_2_rules.sc2_subset,
    theorem_5_2_rules.sc3_subsumption,
    theorem_5_2_rules.sc4_counting,
    theorem_5_2_rules.the_branching,
    theorem_5_2_leaves.a_matching_decides,
    theorem_5_2_measure.no_rule_raises_the_measure,
    theorem_5_2_measure.what_a_branch_removes,
    theorem_5_2_recurrences.recurrences,
    tree_sizes.theorem_5_2,
    lemma_5_3.lemma_5_3,
    tree_sizes.theorem_5_4,
    tree_sizes.roots,
    tree_sizes.theorem_5_5,
)
