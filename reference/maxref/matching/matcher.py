"""Where a schema matches a formula, and why it does not."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from maxref.matching.conditions import Conditions
from maxref.matching.partial import Partial
from maxref.matching.search import NOTHING, MatchSearch
from maxref.model.clauses import Clause
from maxref.model.formula import WholeFormula
from maxref.rule_files.instance import Instance
from maxref.rule_files.schema import Schema


@dataclass(frozen=True, slots=True)
class Miss:
    """The match that got furthest: what it had found, and what stopped it."""

    cause: str
    literals: Mapping[str, int]
    clauses: tuple[Clause, ...]


class Matcher:
    """It knows nothing of `assumes`, which speaks of the whole formula.

    A site z is what the first named literal stands for. If there is none, it is a literal of the
    first clause.
    """

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.conditions = Conditions(schema)

    def instances(self, formula: WholeFormula, z: int | None = None) -> Iterator[Instance]:
        """Every choice of clauses and literals, each with its largest weights and with one way to
        share its literals out. The formula must not change meanwhile."""
        search = MatchSearch(self.conditions, formula)
        return search.completing(self._starts(search, formula, z))

    def matches(self, formula: WholeFormula) -> bool:
        """Whether it matches anywhere. Raises UndecidedError sooner than miss a match."""
        return any(MatchSearch(self.conditions, formula, exact=True).completing([NOTHING]))

    def why_not(self, formula: WholeFormula, z: int | None = None) -> Miss | None:
        """None if it matches."""
        furthest, miss = (-1, -1), Miss("no clause fits `before`", {}, ())

        def note(match: Partial, cause: Callable[[], str]) -> None:
            nonlocal furthest, miss
            if (progress := (len(match.placed), len(match.named))) > furthest:
                furthest, miss = progress, Miss(cause(), match.named, (*match.placed.values(),))

        search = MatchSearch(self.conditions, formula, on_miss=note)
        return None if any(search.completing(self._starts(search, formula, z))) else miss

    def _starts(
        self, search: MatchSearch, formula: WholeFormula, z: int | None
    ) -> Iterator[Partial]:
        if z is None or not self.schema.before:
            yield NOTHING
        elif self.conditions.names:
            yield from search.naming(NOTHING, self.conditions.names[0], z)
        else:
            for clause in formula.holding(z):
                yield from search.placing(NOTHING, self.conditions.clauses[0], clause)
