"""Trusted: the five rules that make a theorem. A theorem holds for all values of its variables.

The rules call no solver. `deduce` and `induction` each leave an SMT-LIB script, and a theorem is
true if all of its `obligations` are unsatisfiable.

Knuckledragger, a proof assistant on Z3, does not fit: 0.3.0 needs Python 3.12, and 0.2.0 accepts
f(n) = f(n) + 1 as a definition and works in Z3's global context.
"""

from collections.abc import Iterable, Sequence
from dataclasses import InitVar, dataclass

import z3

from maxref_proofs.counting import symbols
from maxref_proofs.counting.symbols import (
    KernelError,
    require_sort,
    require_variables,
    symbols_in,
    variables_in,
)
from maxref_proofs.smt.solvers import as_smt2
from maxref_proofs.smt.terms import BOOL, INT, Term, implies

_BY_A_RULE = object()


@dataclass(frozen=True, slots=True, eq=False)
class Theorem:
    statement: Term
    premises: tuple["Theorem", ...]
    obligation: tuple[str, str] | None  # A label and a script.
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _BY_A_RULE:
            raise KernelError("only the kernel's rules make a theorem")
        symbols_in(self.statement)  # Refuses a symbol that has not been introduced.

    def __init_subclass__(cls) -> None:
        raise KernelError("only the kernel's rules make a theorem")

    def at(self, **values: Term) -> "Theorem":
        """Returns the instance with these terms in the place of the variables so named."""
        free = {x.decl().name(): x for x in variables_in(self.statement)}
        if missing := values.keys() - free.keys():
            raise KernelError(f"{min(missing)} is not a variable of {self.statement}")
        for name, value in values.items():
            require_sort(free[name].sort(), value)
        instance = z3.substitute(self.statement, *((free[x], values[x]) for x in values))
        return Theorem(instance, (self,), None, _BY_A_RULE)

    def for_all(self, *bound: Term, on: Sequence[Term] = ()) -> "Theorem":
        """Returns the same theorem, for a solver to use at whatever terms match `on`."""
        return Theorem(symbols.for_all(bound, self.statement, on=on), (self,), None, _BY_A_RULE)

    def obligations(self) -> list[tuple[str, str]]:
        """Returns its obligations and those of the theorems that it rests on, the earlier first."""
        found: dict[Theorem, None] = {}

        def visit(theorem: Theorem) -> None:
            if theorem not in found:
                for premise in theorem.premises:
                    visit(premise)
                found[theorem] = None

        visit(self)
        return [theorem.obligation for theorem in found if theorem.obligation]


def unfolded(call: Term) -> Theorem:
    """Derives that a call of a recursive function equals the value in its definition."""
    called = symbols.symbol(call.decl().name())
    if called.kind != "recursive":
        raise KernelError(f"{call} is not the call of a recursive function")
    value = z3.substitute(called.values[0], *zip(called.parameters, call.children(), strict=True))
    return Theorem(call == value, (), None, _BY_A_RULE)


def deduce(label: str, statement: Term, *by: Theorem) -> Theorem:
    """Makes a theorem by deduction, and leaves its obligation for the solver.

    The statement follows from these theorems, the definitions and the axioms.
    """
    require_sort(BOOL, statement)
    return Theorem(statement, by, (label, _script(by, ~statement)), _BY_A_RULE)


def induction(
    label: str,
    n: Term,
    statement: Term,
    *by: Theorem,
    varying: Sequence[Term] = (),
    on: Sequence[Term] = (),
) -> Theorem:
    """Makes a theorem by induction on n, and leaves its obligation for the solver.

    The statement follows for n ≤ 0, and for n > 0 from itself at n - 1.

    At n - 1 it may be used with any values for the variables in `varying`.
    """
    require_variables(n, *varying)
    require_sort(BOOL, statement)
    if n.sort() != INT:
        raise KernelError(f"induction needs a whole number, not {n}")
    general = symbols.for_all(varying, statement, on=on) if varying else statement
    hypothesis = implies(n > 0, z3.substitute(general, (n, n - 1)))
    return Theorem(statement, by, (label, _script(by, hypothesis, ~statement)), _BY_A_RULE)


def _script(premises: Iterable[Theorem], *asserted: Term) -> str:
    if not all(isinstance(premise, Theorem) for premise in premises):
        raise KernelError("a premise must be a theorem")
    terms = [*(premise.statement for premise in premises), *asserted]
    axioms: dict[int, Term] = {}
    pending = list(terms)
    while pending:
        for axiom in (axiom for used in symbols_in(pending.pop()) for axiom in used.axioms):
            if axiom.get_id() not in axioms:
                axioms[axiom.get_id()] = axiom
                pending.append(axiom)
    return as_smt2([*axioms.values(), *terms])
