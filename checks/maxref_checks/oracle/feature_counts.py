"""What a campaign's examples were like, and which dialects and features nearly always failed."""

from collections import Counter
from collections.abc import Sequence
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

    def __init__(self) -> None:
        self._examples: Counter[tuple[frozenset[str], bool]] = Counter()

    def add(self, traits: frozenset[str], *, failed: bool) -> None:
        self._examples[traits, failed] += 1

    def counts(self) -> dict[str, int]:
        return {name: _count_with(self._examples, name)[0] for name in (*DIALECTS, *FEATURES)}

    def suspects(self, dialects: Sequence[str]) -> list[Suspect]:
        """Returns the traits that nearly always fail.

        Each is counted among the examples that the suspects before it do not account for.
        """
        left, found = self._examples, []
        while name := _worst(left, DIALECTS) or _worst(left, list(FEATURES)):
            found.append((name, *_count_with(left, name)))
            left = Counter({key: count for key, count in left.items() if name not in key[0]})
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


def _worst(among: Counter[tuple[frozenset[str], bool]], names: Sequence[str]) -> str | None:
    """Returns the trait that fails most, if most of the examples without it do not fail as well."""
    total, total_failed = _count_with(among, None)
    margins = {}
    for name in names:
        examples, failed = _count_with(among, name)
        if nearly_all(examples, failed) and total_failed - failed < _NEARLY_ALL * (
            total - examples
        ):
            margins[name] = failed - 4 * (examples - failed)
    return max(margins, key=margins.__getitem__, default=None)


def _count_with(among: Counter[tuple[frozenset[str], bool]], name: str | None) -> tuple[int, int]:
    """Returns how many examples have the trait, and how many of those failed."""
    rows = [(n, failed) for (traits, failed), n in among.items() if not name or name in traits]
    return sum(n for n, _ in rows), sum(n for n, failed in rows if failed)
