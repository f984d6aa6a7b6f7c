"""What B2 finds at its variable once R2 to R5 do not apply there. The theory goes on from that.

No rule file can state it, since the rules are assumed at that variable alone: B13 knows no more.
"""

from dataclasses import replace

from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.deciding import EFFORTS
from maxref_proofs.branching.first_order import (
    CLAUSE,
    LITERAL,
    F,
    FormulaStructure,
    axioms,
    clauses_of,
    looking_at,
    neg,
)
from maxref_proofs.branching.preconditions import does_not_apply_at
from maxref_proofs.branching.witnesses import witnesses
from maxref_proofs.results import Result
from maxref_proofs.smt.solvers import as_smt2, require_contradiction
from maxref_proofs.smt.terms import Term, all_of, constant, constants, for_all, ite

TAKEN_FIRST = ("R2", "R3", "R4", "R5")

_ABOUT = Result(
    name="Lemma 4.2: B2 reduces, or finds (z A)(z B)(-z D)",
    status="unknown",
    statement="If R2-R5 do not apply at a variable of degree 1 to 3 that is in no tautology, it has"
    " a (2,1)-literal z, |A| and |B| are at least 2, and neither clause of z is in N.",
    needs=TAKEN_FIRST,
)


def prove_lemma_4_2(deadline: Deadline) -> Result:
    """Proves the lemma, and refutes it without each of the four rules, on its witnesses."""
    x = constant("own", LITERAL)
    where = [*axioms(), F.degree(x) >= 1, F.degree(x) <= 3, looking_at(x), looking_at(neg(x))]
    where += [F.is_in_no_tautology(z) for z in (x, neg(x))]
    hypotheses = {rule: does_not_apply_at(rule, x) for rule in TAKEN_FIRST}
    goals = _goals(x)
    scripts = {label: as_smt2([*where, *hypotheses.values(), ~g]) for label, g in goals.items()}
    try:
        for script in scripts.values():
            require_contradiction(script, deadline, effort=EFFORTS[-1])
    except UndecidedError as error:
        return replace(_ABOUT, reason=str(error))
    for dropped in TAKEN_FIRST:
        kept = [term for rule, term in hypotheses.items() if rule != dropped]
        clauses = witnesses()["b2"][dropped]
        structure = FormulaStructure(c for c, copies in clauses.items() for _ in range(copies))
        if not any(structure.bindings([x], all_of([*where, *kept, ~all_of(goals.values())]))):
            return replace(_ABOUT, reason=f"its witness does not show that {dropped} is needed")
    rejected = tuple(f"without {rule}" for rule in TAKEN_FIRST)
    return replace(_ABOUT, status="proved", obligations=scripts, rejected=rejected)


def _goals(x: Term) -> dict[str, Term]:
    y, (c, d) = constant("other", LITERAL), constants("with_z near_z", CLAUSE)
    z = ite(F.is_literal(x, 2, 1), x, neg(x))
    in_s = (F.contains(d, z) | F.contains(d, neg(z))) & F.contains(d, y) & (y != z) & (y != neg(z))
    first, second = clauses_of(z)
    return {
        "z is a (2,1)-literal": F.is_literal(z, 2, 1),
        "|A| >= 2": F.size(first) >= 3,
        "|B| >= 2": F.size(second) >= 3,
        "no clause of z is in N": for_all(
            [c, d, y], ~(F.contains(c, z) & in_s & F.contains(c, neg(y)))
        ),
    }
