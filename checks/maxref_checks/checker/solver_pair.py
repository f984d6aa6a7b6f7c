"""The solvers, asked together. Something is confirmed only when every one of them confirms it."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import product
from typing import Literal, TypeAlias, TypeVar

from maxref.model.clauses import Clause, Multiset, is_tautology
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks import hints
from maxref_checks.checker.local_claims import LocalClaim, Renaming, Side, unmatched
from maxref_checks.checker.questions import IncrementalSolver, Question, Solver, Threshold, in_parts

T = TypeVar("T")
How: TypeAlias = Literal["local", "cache", "global"]
Incrementals: TypeAlias = Mapping[Solver, IncrementalSolver]

MAX_MOVES = 100
MAX_CACHED_VERDICTS = 20_000
MAX_CACHED_OPTIMA = 32

# Both are keyed by the solvers asked and by exactly what they were asked, so runs can share them.
_verdicts: OrderedDict[object, set[str]] = OrderedDict()  # The solvers that confirmed it, if all.
_optima: OrderedDict[object, dict[Solver, int]] = OrderedDict()


def both_solvers() -> tuple[Solver, Solver]:
    """Returns PySAT and Z3. They are imported late, since that takes longer than a small run."""
    from maxref_checks.checker.pysat_encoding import PYSAT
    from maxref_checks.checker.z3_encoding import Z3

    return PYSAT, Z3


class SolverPair:
    """A method that returns a How has confirmed its claim. None proves nothing either way."""

    def __init__(self, members: Sequence[Solver] | None = None, deadline: Deadline = NEVER) -> None:
        self.members = both_solvers() if members is None else tuple(members)
        if not self.members:
            raise ValueError("members is empty, so nothing would be checked; pass at least one")
        self.asked: set[str] = set()  # The solvers whose answers were used, now or from the cache.
        self._deadline = deadline

    def optimum(self, formula: Multiset) -> int:
        """Returns the agreed optimum.

        It is remembered, since one step's child is the next one's parent.
        """
        key = self.members, frozenset(formula.items())
        if (optima := _optima.get(key)) is None:
            optima = {solver: solver.optimum(formula, self._deadline) for solver in self.members}
            _optima[key] = optima
            if len(_optima) > MAX_CACHED_OPTIMA:
                _optima.popitem(last=False)
        return self._agreed(optima, "the optimum")

    def consistent(self, clauses: Sequence[Clause]) -> bool:
        question = Question(tuple(clauses))
        answers = {s: s.model(question, self._deadline) is not None for s in self.members}
        return self._agreed(answers, "whether there is a model")

    def incrementals(self, hard: Sequence[Clause]) -> Incrementals:
        incrementals = {solver: solver.incremental() for solver in self.members}
        self.add(incrementals, hard)
        return incrementals

    def add(self, incrementals: Incrementals, hard: Sequence[Clause]) -> None:
        for part, incremental in product(in_parts(hard), incrementals.values()):
            self._deadline.check()
            incremental.add(part)

    def allowed(self, incrementals: Incrementals, true: Clause, clauses: Sequence[Clause]) -> bool:
        answers = {s: i.allows(true, clauses, self._deadline) for s, i in incrementals.items()}
        return self._agreed(answers, "whether there is a model")

    def forced(self, incrementals: Incrementals, least: int, literals: Clause) -> bool:
        answers = {o: d.forces(least, literals, self._deadline) for o, d in incrementals.items()}
        return self._agreed(answers, "whether a core is one")

    def out_of_reach(self, formula: Multiset, k: int) -> How | None:
        """Confirms that no assignment reaches k, if the formula is so small that this is quick to
        ask.
        """
        question = Question(thresholds=(Threshold(tuple(formula.items()), k),))
        return (
            self._cached(question, lambda: self._refuted(question)) if question.is_quick() else None
        )

    def inconsistent(self, clauses: Sequence[Clause]) -> How | None:
        names = Renaming()
        names.clause(hints.shape_order((clause, 1) for clause in clauses))
        renamed = frozenset(map(names.clause, clauses))
        return self._cached(("core", renamed), lambda: self._refuted(Question(tuple(renamed))))

    def below(self, most: int, k: int) -> How | None:
        """Confirms that most < k."""
        question = Question(thresholds=(Threshold((), k - most),))
        return self._cached(question, lambda: self._refuted(question))

    def holds(self, claim: LocalClaim) -> How | None:
        names = Renaming()
        names.clause(hints.naming_order(claim))
        renamed = names.claim(claim)
        return self._cached(
            renamed, lambda: all(self._matched(*d, renamed.pivots) for d in renamed.directions())
        )

    def _matched(self, source: Side, targets: Sequence[Side], pivots: frozenset[int]) -> bool:
        """Add a move for each assignment that is left unmatched, until no solver finds one."""
        moves = hints.first_moves(source, targets, pivots)
        while len(moves) <= MAX_MOVES:
            for literals, target in moves:
                changes_only_pivots = all(abs(z) in pivots for z in literals)
                if not changes_only_pivots or is_tautology(literals) or target not in targets:
                    return False
            if (assignment := self._model(unmatched(source, moves))) is None:
                return True
            if (move := hints.matching_move(source, targets, pivots, assignment)) is None:
                return False
            moves.append(move)
        return False

    def _model(self, question: Question) -> set[int] | None:
        """Returns the first model that a solver finds.

        It is None only if every solver has said so.
        """
        for solver in self.members:
            if (model := solver.model(question, self._deadline)) is not None:
                return model
            self.asked.add(solver.name)
        return None

    def _refuted(self, question: Question) -> bool:
        return self._model(question) is None

    def _agreed(self, answers: Mapping[Solver, T], about: str) -> T:
        first, *others = set(answers.values())
        if others:
            each = ", ".join(f"{solver.title} says {answer}" for solver, answer in answers.items())
            raise UndecidedError(f"the solvers disagree on {about}: {each}")
        self.asked.update(solver.name for solver in answers)
        return first

    def _cached(self, claim: Hashable, confirm: Callable[[], bool]) -> How | None:
        key, earlier = (self.members, claim), self.asked
        how: How = "cache"
        if (confirming := _verdicts.pop(key, None)) is None:
            how, self.asked = "local", set()
            try:
                confirming = self.asked if confirm() else set()
            except UndecidedError:
                self._deadline.check()
                return None
            finally:
                self.asked = earlier
        _verdicts[key] = confirming
        if len(_verdicts) > MAX_CACHED_VERDICTS:
            _verdicts.popitem(last=False)
        self.asked |= confirming
        return how if confirming else None
