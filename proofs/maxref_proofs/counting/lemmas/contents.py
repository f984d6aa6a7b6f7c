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
    theorem_5_5,
    tree_sizes,
)

KERNEL = (section_2.k1_many_clauses, section_2.k2_long_clause)
# What the provers of rule files rest on.
STEPS = (section_3.cost_of_a_move, section_3.gain_of_a_branch, section_3.steps_inside_branches)
B2 = (section_4.b2_reduction, section_4.b2_vector)
SIMPLIFIED_INSTANCES = (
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
)
ANY_SEARCH = (theorem_5_5.the_answer, theorem_5_5.the_leaves)
ROOTS = theorem_5_5.roots
