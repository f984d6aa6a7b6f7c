"""Applies given rules in their order: each time, the first one that applies anywhere.

Unlike the paper's, such rules may go on for ever. No test for that is exact, so `LoopGuard` has
three.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from hashlib import blake2b

from maxref.engine.cost_mode import needs_cost_mode, stated, workspace_for
from maxref.engine.r7_limit import holds_back
from maxref.engine.worklist import Worklist
from maxref.engine.workspace import Workspace
from maxref.model.clauses import Clause, in_order
from maxref.model.hard_clauses import is_hard, soft_part
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step, weight_changes
from maxref.paper.order import Rule
from maxref.runtime.deadline import NEVER, Deadline


class Applications:
    """A run of given rules.

    Iterating yields each step, and then takes it. A branching is the last, and is not taken. A rule
    that would loop is switched off, and the others go on. `stopped` says which, and why.
    """

    def __init__(self, problem: Problem, rules: Sequence[Rule], deadline: Deadline = NEVER) -> None:
        self.least_cost = needs_cost_mode(problem, rules)
        self.formula = formula = workspace_for(problem, least_cost=self.least_cost)
        self.stopped: dict[str, str] = {}
        self._lists = [(rule, Worklist(rule, formula, deadline)) for rule in rules]
        self._assumed = {
            id(assumed): Worklist(assumed, formula, deadline, exact=True)
            for rule in rules
            for assumed in rule.assumes
        }

    def __iter__(self) -> Iterator[Step]:
        guard, applied, idle = LoopGuard(self.formula), set[str](), dict[str, None]()
        while True:
            for rule, step in self.possible():
                if len(step.branches) != 1:
                    yield step
                    return
                if holds_back(rule, step, self.formula):
                    continue
                if not changes_nothing(self.formula, branch := step.branches[0]):
                    break
                if not only_merges(branch):
                    idle[rule.name] = None
            else:
                break
            if objection := guard.objection(id(rule), branch):
                self._stop(rule.name, objection)
                self._lists = [entry for entry in self._lists if entry[0] is not rule]
            else:
                yield step
                applied.add(rule.name)
                self.formula.take(branch)
                while follow_up := branch.then:
                    yield follow_up
                    if len(follow_up.branches) != 1:
                        return
                    self.formula.take(branch := follow_up.branches[0])
        for name in idle:
            if name not in applied and name not in self.stopped:
                self._stop(name, "it changes nothing")

    def possible(self) -> Iterator[tuple[Rule, Step]]:
        """Yields the steps that could come next, the first rule's first.

        Some may come more than once.
        """
        while True:
            for rule, worklist in self._lists:
                if self.blocker(rule) is None:
                    for found in worklist.steps():
                        if step := stated(rule, found, self.formula, least_cost=self.least_cost):
                            yield rule, step
            if not sum(worklist.sweep() for _, worklist in self._lists):
                return

    def blocker(self, rule: Rule) -> Step | None:
        """Returns a step of a rule that this one assumes to apply nowhere."""
        return next((s for other in rule.assumes for s in self._assumed[id(other)].steps()), None)

    def _stop(self, name: str, reason: str) -> None:
        self.stopped[name] = f"{name} was stopped, since it would loop: {reason}."


class LoopGuard:
    def __init__(self, formula: Workspace) -> None:
        self._formula = formula
        # A rule that makes the formula shorter at each step needs no more than its length.
        self._most_steps = 100 + 2 * sum(len(clause) + 1 for clause in formula.clauses)
        self._most_clauses = 200 + 4 * len(formula.clauses)
        self._steps: Counter[Hashable] = Counter()
        self._fingerprint, self._earlier = 0, {0}

    def objection(self, rule: Hashable, branch: Branch) -> str | None:
        """Returns why this rule's branch must not be taken. With None, it counts as taken."""
        changes = weight_changes(branch)
        fingerprint = self._fingerprint + sum(_hash(c) * change for c, change in changes.items())
        clauses = self._formula.clauses
        emptied = [c for c, change in changes.items() if clauses.get(c) == -change]
        growth = len([c for c in changes if c not in clauses]) - len(emptied)
        if not branch.assign and fingerprint in self._earlier:
            return "it leads back to an earlier formula"
        if self._steps[rule] >= self._most_steps:
            return f"it has not ended after {self._most_steps} steps"
        if growth > 0 and len(clauses) + growth > self._most_clauses:
            return f"the formula would grow beyond {self._most_clauses} clauses"
        if branch.assign:  # What that changes is not in the branch, so start afresh.
            self._earlier.clear()
        self._steps[rule] += 1
        self._fingerprint = fingerprint
        self._earlier.add(fingerprint)
        return None


def changes_nothing(formula: Workspace, branch: Branch) -> bool:
    """Tells whether the branch leaves the formula as it is.

    One more copy of a hard clause is no change.
    """
    return not any(map(formula.degree, branch.assign)) and all(
        change > 0 and not soft_part(change) and is_hard(formula.clauses.get(clause, 0))
        for clause, change in weight_changes(branch).items()
    )


def only_merges(branch: Branch) -> bool:
    """Tells whether the branch takes one clause twice, as a rule that merges copies does."""
    return len(dict(branch.remove)) < len(branch.remove)


def _hash(clause: Clause) -> int:
    """Hashes the clause's text, since Python gives -1 and -2 one hash."""
    return int.from_bytes(blake2b(repr(in_order(clause)).encode(), digest_size=12).digest())
