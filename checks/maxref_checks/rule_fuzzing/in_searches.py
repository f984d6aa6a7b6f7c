"""Everything that the fuzzer does with one problem. It depends on the problem alone."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import islice

from maxref.engine.search import Search
from maxref.model.branching_numbers import within_bound
from maxref.model.clauses import Multiset
from maxref.model.events import Answer, Component, CoreRelaxation, Enter, Event, Leaf
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref.paper.lifting import lift
from maxref.paper.order import Rule, rule_named
from maxref.paper.simplified.instances import THRESHOLD
from maxref.runtime.deadline import NEVER
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.claims import confirm_step
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.conformance.preconditions import APPLIES, SIMPLIFIED
from maxref_checks.core_guided import CoreSearch
from maxref_checks.rule_fuzzing import step_properties
from maxref_checks.rule_fuzzing.coverage import Coverage, Findings, Violation

# Far above what a sound search of a generated example takes.
MAX_EVENTS = 200_000
# A larger problem is searched only in the default mode, which hardly branches on smaller ones.
MAX_PAPER_VARIABLES = 36
_SIMPLIFIED_LEAVES = ("Lemma 5.1", "set cover")


def examine(problem: Problem, rules: Sequence[Rule]) -> Findings:
    """Returns what the searches covered, and the first violation of each kind by each rule."""
    examination = _Examination(problem, rules)
    examination.note(guarded(examination.run))
    return examination.coverage, list(examination.violations.values())


def guarded(checks: Callable[[], None], rule: str | None = None) -> list[Violation]:
    """Returns what ended the checks, if anything did.

    It is blamed on `rule`, if there is just one.
    """
    try:
        checks()
    except UnsoundStepError as error:
        return [Violation("unsound", rule or error.rule, str(error))]
    except UndecidedError as error:
        return [Violation("undecided", rule or "search", str(error))]
    except Exception as error:
        if rule and isinstance(error, InputError):  # The rule itself is malformed.
            raise
        return [Violation("crash", rule or type(error).__name__, repr(error))]
    return []


class _Examination:
    def __init__(self, problem: Problem, rules: Sequence[Rule]) -> None:
        self.coverage = Coverage()
        self.violations: dict[tuple[str, str], Violation] = {}
        self._problem, self._rules, self._solvers = problem, rules, SolverPair()
        self._seen: set[Hashable] = set()
        self._node: Multiset | None = None

    def note(self, violations: Iterable[Violation]) -> None:
        for violation in violations:
            key = violation.kind, violation.rule
            self.violations.setdefault(key, violation._replace(node=self._node))

    def run(self) -> None:
        """K1 ends a search for a small k at once, and k > m one for a large k.

        So ask for the optimum, for one more, and for the most that Lemma 5.1 could promise.
        """
        problem = self._problem
        formula = problem.formula()
        optimum = self._solvers.members[0].optimum(formula, NEVER) - problem.hard_total
        size = sum(formula.values()) + Fraction(len(problem.used_variables), 2)
        middle = int(size / THRESHOLD) - problem.hard_total
        small = len(problem.used_variables) <= MAX_PAPER_VARIABLES
        for k in dict.fromkeys(max(k, 0) for k in (optimum, optimum + 1, middle)):
            expected = Answer("yes" if k <= optimum else "no", k=k)
            for paper in (True, False) if small else (False,):
                self._search(k, paper, expected)
            self._by_cores(k, expected)
        best = Answer("optimum", satisfied=optimum) if optimum >= 0 else Answer("unsatisfiable")
        self._search(None, False, best)
        self._by_cores(None, best)
        if small:  # A series of decisions like those above, so only its answer is checked.
            [answer] = deque(islice(Search(problem, paper=True, rules=self._rules), MAX_EVENTS), 1)
            self._compare(answer, best, "paper")

    def _search(self, k: int | None, paper: bool, expected: Answer) -> None:
        checker = Checker(self._problem, self._solvers, locally=True, check_bound=True)
        path, gains_at_leaves = _Path(), []
        for event in islice(Search(self._problem, k=k, paper=paper, rules=self._rules), MAX_EVENTS):
            if isinstance(event, Step | Leaf):
                self._see_move(checker, event, path, paper)
            else:
                checker.see(event)
            if isinstance(event, Enter):
                node, rule = path.enter(event.branch)
                if paper and self._is_new(("entered", node, event.branch)):
                    self.coverage.branches[rule, event.branch] += 1
            elif isinstance(event, Leaf):
                gains_at_leaves.append(checker.gained)
            elif isinstance(event, Component) and self._is_new(event):
                self.coverage.default_mode["component"] += 1
        self._conclude(checker, expected, "paper" if paper else "default")
        if paper and k is not None:
            self._count_leaves(gains_at_leaves, k + self._problem.hard_total)

    def _by_cores(self, k: int | None, expected: Answer) -> None:
        """Asks the same question of the core-guided method.

        The other method must reach the same answer, by records that the checker accepts.
        """
        self._node = None
        checker = Checker(self._problem, self._solvers, locally=True, check_bound=False)
        for event in islice(CoreSearch(self._problem, k), MAX_EVENTS):
            checker.see(event)
            if isinstance(event, CoreRelaxation):
                self.coverage.cores += 1
        self._conclude(checker, expected, "cores")

    def _conclude(self, checker: Checker, expected: Answer, mode: str) -> None:
        if checker.answer is None:
            raise UndecidedError(f"the search has not ended after {MAX_EVENTS} events")
        for (_, solver), count in checker.confirmed_by.items():
            self.coverage.confirmed[solver] += count
        self._compare(checker.answer, expected, mode)

    def _see_move(self, checker: Checker, move: Step | Leaf, path: "_Path", paper: bool) -> None:
        self._node = before = dict(checker.formula.clauses)
        node = frozenset(before.items()), _shape(move)
        in_turn = move is not path.follow_up
        is_new, is_first = self._is_new(node), self._is_new("first step")
        if in_turn and is_new and (case := _case_of(move)):
            self.note(step_properties.out_of_turn(before, case))
        checker.see(move)
        if isinstance(move, Step):
            path.take(node, move)
            if is_new and move.rule in APPLIES:
                self._check_properties(before, move, globally=is_first)
        if self._is_new(("counted", node, paper)):
            self._count(move, paper)

    def _check_properties(self, formula: Multiset, step: Step, *, globally: bool) -> None:
        if globally:  # The yardstick for the local check, on the step that the example is about.
            confirm_step(self._solvers, CheckerFormula(formula), step, locally=False)
        self.note(step_properties.below_its_vectors(step, rule_named(step.rule).vectors))
        self.note(step_properties.without_the_named_reduction(formula, step))
        self.note(step_properties.sound_only_by_luck(formula, step))
        self.note(step_properties.lost_in_lifting(formula, step, lift))

    def _count(self, move: Step | Leaf, paper: bool) -> None:
        if not paper:
            self.coverage.default_mode[move.rule] += 1
            return
        self.coverage.applications[move.rule] += 1
        if move.rule in _SIMPLIFIED_LEAVES:
            self.coverage.applications[SIMPLIFIED] += 1
        if isinstance(move, Step) and move.rule in APPLIES:
            self.coverage.vectors[move.rule, tuple(sorted(move.vector))] += 1

    def _count_leaves(self, gains: list[int], k: int) -> None:
        """Checks for at most ρ^k leaves, and what the induction for that needs: Σ ρ^-gain ≤ 1 over
        them.
        """
        leaves = len(gains)
        if not (within_bound([k] * leaves) and within_bound(gains)):
            cause = f"the search for k = {k} has {leaves} leaves, reached with the gains {gains}"
            self.note([Violation("leaves", "search", cause)])
        if leaves > 1:
            tree = leaves ** (1 / max(k, 1)), leaves, k
            self.coverage.fullest_tree = max(self.coverage.fullest_tree, tree)

    def _compare(self, found: Event, expected: Answer, mode: str) -> None:
        if found != expected:
            self.note([Violation("answer", mode, f"expected {expected}, found {found}")])

    def _is_new(self, key: Hashable) -> bool:
        if key in self._seen:
            return False
        self._seen.add(key)
        return True


class _Path:
    """The branchings that still have a branch to enter, and the follow-up step that is due."""

    def __init__(self) -> None:
        self.follow_up: Step | None = None
        self._forks: list[tuple[Hashable, Step]] = []

    def take(self, node: Hashable, step: Step) -> None:
        self.follow_up = step.branches[0].then
        if len(step.branches) > 1:
            self._forks.append((node, step))

    def enter(self, branch: int) -> tuple[Hashable, str]:
        node, step = self._forks[-1]
        self.follow_up = step.branches[branch - 1].then
        if branch == len(step.branches):
            self._forks.pop()
        return node, step.rule


def _shape(move: Step | Leaf) -> Hashable:
    return (move.rule, move.branches) if isinstance(move, Step) else move.rule


def _case_of(move: Step | Leaf) -> str | None:
    if move.rule in _SIMPLIFIED_LEAVES:
        return SIMPLIFIED
    return move.rule if move.rule in APPLIES else None
