"""Rules on clauses that an assignment must satisfy to reach k. They hold for any larger k too."""

from maxref.bounding.unit_propagation import Propagation
from maxref.model.clauses import Clause, is_tautology
from maxref.model.events import Leaf
from maxref.model.formula import WholeFormula
from maxref.model.step import Core, Step
from maxref.paper.phrases import resolving, setting

MAX_PAIRS_TO_RESOLVE = 64


def propagate_hard_clauses(
    formula: WholeFormula, k: int, cores: tuple[Core, ...]
) -> Leaf | Step | None:
    """Make true every literal that follows from the hard clauses by unit propagation.

    The cores are lost in any case, so a clause is hard if what they leave of it outweighs what
    they leave of the slack.
    """
    left, slack = dict(formula.clauses), formula.m - k
    for core in cores:
        slack -= core.weight
        for clause in core.clauses:
            left[clause] -= core.weight
    units = [clause for clause, weight in left.items() if weight > slack and len(clause) == 1]
    if not units:
        return None
    only_hard = {c: 1 if weight > slack else 0 for c, weight in left.items()}
    propagation = Propagation(formula, only_hard)
    for unit in units:
        [z] = unit
        if conflict := propagation.assume(z, unit):
            last = Core(tuple(propagation.explain(conflict)), slack + 1)
            return Leaf("lower bound", k, cores=(*cores, last))
    forced = setting(formula, *propagation.reasons)
    return Step(rule="hard units", branches=(forced,), k=k, cores=cores)


def eliminate_hard_variable(formula: WholeFormula, k: int) -> Step | None:
    """Replace the clauses of x by their resolvents, as hard clauses.

    Precondition: all clauses of x are hard, and the resolvents are no more than they are.
    An assignment satisfies the resolvents exactly if some value of x satisfies the clauses.
    """
    slack = formula.m - k
    for x in formula.variables():
        positive, negative = formula.holding(x), formula.holding(-x)
        if len(positive) * len(negative) > MAX_PAIRS_TO_RESOLVE:
            continue
        if min(*positive.values(), *negative.values()) <= slack:
            continue
        if (resolvents := _few_resolvents(formula, x)) is not None:
            weighted = dict.fromkeys(resolvents, slack + 1)
            gain = formula.degree(x) - sum(weighted.values())
            resolved = resolving(formula, x, weighted, gain=gain)
            return Step(
                rule="hard resolution", branches=(resolved,), pivots=(x,), k=k, matched={"x": x}
            )
    return None


def _few_resolvents(formula: WholeFormula, x: int) -> set[Clause] | None:
    positive, negative = formula.holding(x), formula.holding(-x)
    resolvents: set[Clause] = set()
    for c in positive:
        resolvents.update(r for d in negative if not is_tautology(r := (c | d) - {x, -x}))
        if len(resolvents) > len(positive) + len(negative):
            return None
    return resolvents
