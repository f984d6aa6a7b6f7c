"""Work lists that find the first rule that applies without a scan of the formula."""

from collections.abc import Callable, Sequence

from maxref.engine.workspace import Workspace
from maxref.model.step import Step
from maxref.paper.order import REDUCTIONS, RULES, Rule

# R1-R5 read only the clauses of their literal. Later rules also read the degrees of its neighbours.
_FIRST_TO_READ_NEIGHBOURS = 5
_LOW_DEGREE = 5


class Agenda:
    """The work lists for the paper's rules.

    Each literal waits at the first rule that is not known to fail there. When the rule fails, the
    literal moves on to the next rule's list; when the formula changes near it, it starts again.
    Lists are dicts, for a fixed order and a cheap `popitem`.
    """

    def __init__(self, formula: Workspace, rules: Sequence[Rule] = RULES) -> None:
        self._formula = formula
        self._rules = [rule.apply for rule in rules]
        self._waiting: list[dict[int, None]] = [{} for _ in range(len(rules) + 1)]
        self._changed: set[int] = set()
        self._known_i_1: set[int] = set()

    def next_reduction(self) -> Step | None:
        return self._first_step(range(min(len(REDUCTIONS), len(self._rules))), None)

    def next_step(self, merit: Callable[[int], float] | None = None) -> Step | None:
        """Returns the first rule that applies; with `merit`, a branching at the literal of highest
        merit.
        """
        branchings = range(len(REDUCTIONS), len(self._rules))
        return self.next_reduction() or self._first_step(branchings, merit)

    def _first_step(self, positions: range, merit: Callable[[int], float] | None) -> Step | None:
        self._restart_touched()
        formula = self._formula
        for position in positions:
            if position == _FIRST_TO_READ_NEIGHBOURS:
                self._restart_neighbours()
            if not self._waiting[position]:
                continue
            if merit is not None:
                self._waiting[position] = dict.fromkeys(sorted(self._waiting[position], key=merit))
            rule, waiting = self._rules[position], self._waiting[position]
            onward = self._waiting[position + 1]
            while waiting:
                z, _ = waiting.popitem()
                if step := rule(formula, z):
                    waiting[z] = None
                    return step
                if formula.occurrences(z):  # A literal that occurs nowhere matches no rule.
                    onward[z] = None
        return None

    def _restart_touched(self) -> None:
        if touched := self._formula.touched:
            self._formula.touched = set()
            self._waiting[0].update({side: None for z in touched for side in (z, -z)})
            self._changed.update(map(abs, touched))

    def _restart_neighbours(self) -> None:
        """Requeue the neighbours of each changed variable that a rule could match as its y."""
        formula, waiting = self._formula, self._waiting[_FIRST_TO_READ_NEIGHBOURS]
        changed, self._changed = self._changed, set()
        for x in changed:
            for y in (x, -x):
                # Only on becoming one, or each change to a frequent y would cost all its clauses.
                is_i_1 = formula.is_i_1(y)
                if formula.degree(x) <= _LOW_DEGREE or (is_i_1 and y not in self._known_i_1):
                    waiting.update(
                        {s: None for c in formula.holding(y) for z in c for s in (z, -z)}
                    )
                if is_i_1:
                    self._known_i_1.add(y)
                else:
                    self._known_i_1.discard(y)
