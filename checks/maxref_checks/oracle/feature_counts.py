"""What a campaign's examples were like, and which dialects and features nearly always failed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass

from maxref.files.dimacs import DIALECTS
from maxref_checks.generators.features import FEATURES

_NEARLY_ALL, _FEWEST_EXAMPLES = 0.8, 5


@dataclass(frozen=True, kw_only=True)
class Suspect:
    """A dialect or feature on which a program nearly always fails.

    `failed` of the `examples` with this dialect or feature did. `option` leaves it out.
    """

    name: str
    examples: int
    failed: int
    option: str


class FeatureCounts:
    """An example's traits are its dialect and its features."""

    def __init__(
        self, dialects: Sequence[str] = DIALECTS, features: Sequence[str] = FEATURES
    ) -> None:
        self._dialects, self._features = dialects, features
        self._examples: Counter[tuple[frozenset[str], bool]] = Counter()
        self._tally = _Tally()  # Kept up to date, since each failure asks for the suspects.

    def add(self, traits: frozenset[str], *, failed: bool) -> None:
        self._examples[traits, failed] += 1
        self._tally.add(traits, failed, 1)

    def counts(self) -> dict[str, int]:
        return {name: self._tally.examples[name] for name in (*self._dialects, *self._features)}

    def suspects(self, dialects: Sequence[str]) -> list[Suspect]:
        """Returns the traits that nearly always fail.

        Each is counted among the examples that the suspects before it do not account for.
        """
        left, tally, found = dict(self._examples), deepcopy(self._tally), []
        while name := tally.worst(self._dialects) or tally.worst(self._features):
            found.append((name, tally.examples[name], tally.failed[name]))
            for key in [key for key in left if name in key[0]]:
                tally.add(*key, -left.pop(key))
        others = ",".join(d for d in dialects if all(d != name for name, _, _ in found))
        return [
            Suspect(
                name=name,
                examples=examples,
                failed=failed,
                option=f"--dialect {others}" if name in DIALECTS else f"--without {name}",
            )
            for name, examples, failed in found
        ]


def nearly_all(examples: int, failed: int) -> bool:
    return examples >= _FEWEST_EXAMPLES and failed >= _NEARLY_ALL * examples


class _Tally:
    """How many examples have each trait, and how many of those failed."""

    def __init__(self) -> None:
        self.examples: Counter[str] = Counter()
        self.failed: Counter[str] = Counter()
        self._total = self._total_failed = 0

    def add(self, traits: frozenset[str], failed: bool, count: int) -> None:
        self._total += count
        self._total_failed += count * failed
        for name in traits:
            self.examples[name] += count
            self.failed[name] += count * failed

    def worst(self, names: Iterable[str]) -> str | None:
        """Returns the trait that fails most, if most examples without it do not fail as well."""
        margins = {}
        for name in names:
            examples, failed = self.examples[name], self.failed[name]
            others, others_failed = self._total - examples, self._total_failed - failed
            if nearly_all(examples, failed) and others_failed < _NEARLY_ALL * others:
                margins[name] = failed - 4 * (examples - failed)
        return max(margins, key=margins.__getitem__, default=None)
