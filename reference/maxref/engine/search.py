"""The search, as a stream of events: a decision for one k, or an optimisation.

`Search` chooses the values of k to ask for, and `Tree` walks the tree of each on a stack of its
own.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

from maxref.bounding import moves
from maxref.bounding.components import Split
from maxref.bounding.local_search import good_assignment
from maxref.bounding.truth_table import MAX_TABLE_VARIABLES
from maxref.engine.agenda import Agenda
from maxref.engine.workspace import Workspace
from maxref.model.clauses import EMPTY, Multiset, completed, satisfied_weight
from maxref.model.events import Answer, Component, Enter, Event, Goal, Leaf, Solution, Solved
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref.paper import figure2
from maxref.paper.kernel import lift_k2
from maxref.paper.lifting import lift
from maxref.paper.order import RULES, Rule
from maxref.runtime import arguments
from maxref.runtime.deadline import NEVER, Deadline

# Asking for one more than the best so far usually ends soonest, but with large weights it could
# take exponentially many decisions. After this many, every second one halves the gap.
_PATIENT_DECISIONS = 8


def as_k(k: object) -> int | None:
    return None if k is None else arguments.whole_number("k", k)


class Search:
    """One run of the search.

    With `k`: can soft weight k be satisfied along with every hard clause? Without: the most. The
    search goes on only when the next event is asked for, so a checker sees each step first.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        k: int | None = None,
        paper: bool = False,
        deadline: Deadline = NEVER,
        rules: Sequence[Rule] = RULES,
    ) -> None:
        k, paper = as_k(k), arguments.flag("paper", paper)
        self._clauses, self._hard_total, self._k = problem.formula(), problem.hard_total, k
        self._mode = Mode(not paper, k is None and not paper, rules, deadline)

    def __iter__(self) -> Iterator[Event]:
        if self._k is not None:
            value = yield from self._reach(self._hard_total + max(self._k, 0))
            yield Answer("no" if value is None else "yes", k=self._k)
            return
        if self._mode.optimise:
            value = yield from self._reach(self._hard_total)
        else:
            value = yield from self._largest_k_with_a_yes()
        if value is None:
            yield Answer("unsatisfiable")
        else:
            yield Answer("optimum", satisfied=value - self._hard_total)

    def _reach(self, k: int) -> Generator[Event, None, int | None]:
        """Returns the value of the best assignment found that reaches k, if there is one."""
        tree = self._tree(k)
        yield from tree.walk()
        return tree.best.value if tree.best else None

    def _tree(self, k: int) -> "Tree":
        return Tree(self._clauses, k, self._mode)

    def _largest_k_with_a_yes(self) -> Generator[Event, None, int | None]:
        m = sum(self._clauses.values()) - self._clauses.get(EMPTY, 0)
        best = yield from self._reach(self._hard_total or m // 2)
        if best is None:
            return None
        ceiling = m + 1
        for decision in count():
            halve = decision >= _PATIENT_DECISIONS and decision % 2 == 0
            k = (best + ceiling + 1) // 2 if halve else best + 1
            if (value := (yield from self._reach(k))) is not None:
                best = max(value, k)
            elif k == best + 1:
                break
            else:
                ceiling = k
        return best


@dataclass(frozen=True, slots=True)
class Mode:
    bounding: bool
    # Whether a yes raises k and the walk goes on. The kernel is off then: K2 lifts for one k only.
    optimise: bool
    rules: Sequence[Rule]
    deadline: Deadline


@dataclass(slots=True)
class _Fork:
    """A branching on the current path, and the state to return to for its next branch."""

    step: Step
    mark: int
    gained: int
    depth: int
    entered: int = 0


class Tree:
    def __init__(self, clauses: Multiset, k: int, mode: Mode) -> None:
        self.best: Solution | None = None
        self._input, self._k, self._mode = clauses, k, mode
        self._formula = Workspace(clauses)
        self._variables = self._formula.variables()
        self._agenda = Agenda(self._formula, mode.rules)
        self._gained = 0
        self._liftings: list[partial[None]] = []
        self._forks: list[_Fork] = []
        self._follow_up: Step | None = None

    def walk(self) -> Iterator[Event]:
        yield Goal(self._k)
        if self._mode.bounding and len(self._variables) > MAX_TABLE_VARIABLES:
            guess = good_assignment(self._formula, self._mode.deadline)
            value = satisfied_weight(self._input.items(), guess)
            if (yield from self._found(Solution("local search", guess, value))):
                return
        while True:
            self._mode.deadline.check()
            move = self._next_move()
            if isinstance(move, Step):
                yield move
                yield from self._descend(move)
                continue
            if isinstance(move, Split):
                closed = not (yield from self._solve_apart(move))
            else:
                yield move
                closed = move.witness is None
                if move.witness is not None:
                    if (yield from self._found(self._lifted(move.witness))):
                        return
                    if closed := move.optimal:
                        yield Leaf(move.rule, self._k - self._gained)
            if closed:
                if not self._forks:
                    return
                yield self._enter_next_branch()

    def _next_move(self) -> Leaf | Step | Split:
        if follow_up := self._follow_up:
            return follow_up
        formula, k, mode = self._formula, self._k - self._gained, self._mode
        if not mode.bounding:
            return figure2.next_move(formula, self._agenda, k, mode.deadline)
        by_kernel = None if mode.optimise else figure2.by_the_kernel(formula, k)
        return by_kernel or moves.next_move(formula, self._agenda, k, mode.deadline)

    def _descend(self, step: Step) -> Iterator[Event]:
        if len(step.branches) > 1:
            self._forks.append(_Fork(step, self._formula.mark(), self._gained, len(self._liftings)))
            yield self._enter_next_branch()
            return
        self._take(step, step.branches[0])
        if step.rule == "K2" and step.k is not None:
            [(clause, _)] = step.branches[0].remove
            self._liftings.append(partial(lift_k2, clause, dict(self._formula.clauses), step.k))

    def _enter_next_branch(self) -> Enter:
        fork = self._forks[-1]
        self._formula.undo(fork.mark)
        self._gained = fork.gained
        del self._liftings[fork.depth :]
        self._take(fork.step, fork.step.branches[fork.entered])
        fork.entered += 1
        if fork.entered == len(fork.step.branches):
            self._forks.pop()
        return Enter(fork.entered)

    def _take(self, step: Step, branch: Branch) -> None:
        self._liftings.append(self._lifting(step, branch))
        self._formula.take(branch)
        self._gained += branch.gain
        self._follow_up = branch.then

    def _lifting(self, step: Step, branch: Branch) -> partial[None]:
        """Returns what turns an assignment of the branch's child into one of the formula."""
        return partial(lift, branch)

    def _lifted(self, witness: frozenset[int]) -> Solution:
        value = self._gained + satisfied_weight(self._formula.clauses.items(), witness)
        if any(lifting.func is lift_k2 for lifting in self._liftings):
            value = min(value, self._k)  # All that lifting through K2 promises.
        assignment = completed(witness, self._variables)
        for lifting in reversed(self._liftings):
            lifting(assignment)
        return Solution("lifting", frozenset(assignment), value)

    def _found(self, solution: Solution) -> Generator[Event, None, bool]:
        """Report a solution, and say whether it ends the walk."""
        yield solution
        value = satisfied_weight(self._input.items(), solution.assignment)
        if max(value, solution.value) < self._k:
            return False
        self.best = Solution(solution.rule, solution.assignment, value)
        self._k = max(value, solution.value) + 1
        return not self._mode.optimise

    def _solve_apart(self, split: Split) -> Generator[Event, None, bool]:
        """Solve each small component and take its optimum; False if one of them falls short.

        Each has at most half of the variables, so the nesting is at most log n deep.
        """
        formula, mode = self._formula, Mode(True, True, self._mode.rules, self._mode.deadline)
        for variables in split.small_components:
            clauses = {
                c: w for x in variables for z in (x, -x) for c, w in formula.holding(z).items()
            }
            slack = formula.m - (self._k - self._gained)
            yield Component(variables)
            inner = Tree(clauses, max(0, sum(clauses.values()) - slack), mode)
            yield from inner.walk()
            yield Solved(inner.best.value if inner.best else None)
            if inner.best is None:
                return False
            solved = Branch(assign=tuple(inner.best.assignment), gain=inner.best.value)
            self._take(Step(rule="component", branches=(solved,)), solved)
        return True
