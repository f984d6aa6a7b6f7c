"""Limits R3-R7 outside a search, which has neither the kernel nor always the paper's order.

They skip tautologies, and R7 also long resolvents and variables that R3 would have removed.
"""

from maxref.model.clauses import is_tautology
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.order import REDUCTIONS, Rule
from maxref.paper.reductions.resolution import r7_resolve_2_2

# R7 can double the length of four clauses. Without a k there is no kernel to undo that, so it is
# not applied where a resolvent would be longer than this.
MAX_R7_RESOLVENT = 32


def bounded_r7(formula: Formula, z: int) -> Step | None:
    step = r7_resolve_2_2(formula, z)
    return None if step and _is_long(step) else step


def holds_back(rule: Rule, step: Step, formula: Formula) -> bool:
    """Tells whether this step of one of R3-R7 is better not taken outside a search.

    In any order, R3-R7 cannot count on R1 to have left no tautology, nor R7 on R3.
    """
    if rule not in REDUCTIONS[2:]:
        return False
    if any(is_tautology(clause) for clause, _ in step.branches[0].remove):
        return True
    return rule.name == "R7" and (_is_long(step) or min(map(formula.degree, step.pivots)) <= 2)


def _is_long(step: Step) -> bool:
    return any(len(clause) > MAX_R7_RESOLVENT for clause, _ in step.branches[0].add)
