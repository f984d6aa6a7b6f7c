"""The search with given rules: at each node, the first of them that applies.

It has no kernel and no bounding rules, so its tree is the algorithm's own. A node is closed early
only if the goal is at most 1, or above m.
"""

from functools import partial

from maxref.engine.applications import LoopGuard
from maxref.engine.cost_mode import stated
from maxref.engine.lifting import lift_by_flips
from maxref.engine.r7_limit import holds_back
from maxref.engine.search import Mode, Search, Tree
from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.clauses import Multiset, completed, variables_of
from maxref.model.events import Leaf, Solution
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref.paper.kernel import k_above_m, k_at_most_one
from maxref.paper.order import Rule, scan
from maxref.paper.simplified.instances import decide_simplified
from maxref.rule_files.algorithm import Algorithm
from maxref.rule_files.file_rule import FileRule, GivenRules
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError


class GapError(UndecidedError):
    """No rule of an algorithm applies to a formula, and its last case does not cover it."""


class GivenSearch(Search):
    """One run of the search with given rules. A hard clause is a heavy one to them.

    Where none applies, the paper's algorithm takes a step. But it stands in for an algorithm's
    last case only if that is cited: otherwise the run ends with a GapError. With `to_the_end`, no
    node is closed while it has a clause that is not empty.
    """

    def __init__(
        self,
        problem: Problem,
        rules: GivenRules,
        *,
        k: int | None = None,
        deadline: Deadline = NEVER,
        to_the_end: bool = False,
    ) -> None:
        super().__init__(problem, k=k, deadline=deadline, rules=rules)
        for schema in (rule.matcher.schema for rule in rules if isinstance(rule, FileRule)):
            adds_hard = any(pattern.is_hard and not pattern.families for pattern in schema.after)
            if adds_hard and not schema.needs_a_hard_clause:
                raise schema.file.error(
                    "a search cannot take a rule that adds a hard clause", "after"
                )
        self._mode = Mode(False, self._k is None, rules, deadline)
        self._algorithm, self._to_the_end = rules.algorithm, to_the_end

    def _tree(self, k: int) -> Tree:
        return _GivenTree(self._clauses, k, self._mode, self._algorithm, self._to_the_end)


class _GivenTree(Tree):
    def __init__(
        self, clauses: Multiset, k: int, mode: Mode, algorithm: Algorithm | None, to_the_end: bool
    ) -> None:
        super().__init__(clauses, k, mode)
        self._algorithm, self._to_the_end = algorithm, to_the_end
        self._variables_of_the_input = set(self._variables)
        self._guard: LoopGuard | None = None  # For a run of branches that make no progress.
        self._least_m = 0  # In that run.
        self._mark_after_the_last_step = 0

    def _next_move(self) -> Leaf | Step:
        formula, k = self._formula, self._k - self._gained
        may_close = not (self._to_the_end and formula.m)
        return (
            self._follow_up
            or (k_above_m(formula, k) or k_at_most_one(formula, k) if may_close else None)
            or next(filter(None, map(self._step_of, self._mode.rules)), None)
            or self._last_case(k)
        )

    def _step_of(self, rule: Rule) -> Step | None:
        formula = self._formula
        for z in (z for x in sorted(formula.variables()) for z in (x, -x)):
            self._mode.deadline.check()
            step = rule.apply(formula, z)
            if step is None or (not self._algorithm and holds_back(rule, step, formula)):
                continue
            if scan(formula, formula.variables(), rule.assumes):
                return None
            if not step.branches:
                raise UndecidedError(f"every branch of {rule.name} sets a variable both ways")
            return stated(rule, step, formula, least_cost=False)
        return None

    def _last_case(self, k: int) -> Leaf | Step:
        formula, algorithm = self._formula, self._algorithm
        step = scan(formula, formula.variables())  # There is none just if it is simplified.
        if algorithm and not algorithm.cites and (step or not algorithm.otherwise):
            shown = notation.formula((c, weight) for c, weight in formula.clauses.items() if c)
            raise GapError(f"no rule of {algorithm.name} applies to {shown}")
        return step or decide_simplified(formula, k, self._mode.deadline)

    def _take(self, step: Step, branch: Branch) -> None:
        formula = self._formula
        has_backtracked = formula.mark() != self._mark_after_the_last_step
        if branch.gain > 0 or has_backtracked or formula.m < self._least_m:
            self._guard = None
        if branch.gain <= 0 and not branch.then:
            if self._guard is None:
                self._guard, self._least_m = LoopGuard(formula), formula.m
            if objection := self._guard.objection(step.rule, branch):
                raise UndecidedError(f"{step.rule} would loop: {objection}")
        added = variables_of(clause for clause, _ in branch.add)
        self._variables += added.union(step.pivots).difference(self._variables)  # The fresh ones.
        super()._take(step, branch)
        self._mark_after_the_last_step = formula.mark()

    def _lifting(self, step: Step, branch: Branch) -> partial[None]:
        literals = [side for z in (*step.pivots, *branch.assign) for side in (z, -z)]
        near = {c: weight for z in literals for c, weight in self._formula.holding(z).items()}
        return partial(lift_by_flips, Workspace(near), step, branch)

    def _lifted(self, witness: frozenset[int]) -> Solution:
        found = super()._lifted(witness)
        own = frozenset(completed(found.assignment, self._variables_of_the_input))
        return Solution(found.rule, own, found.value)
