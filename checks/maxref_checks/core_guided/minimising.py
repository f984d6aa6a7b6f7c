"""Makes cores smaller, as far as that is worth its SAT calls."""

from collections.abc import Generator, Mapping

from maxref_checks.core_guided.sat_oracle import BRIEF, SatOracle

SMALL_CORE = 8
_LARGE_OBJECTIVE = 1000
_EFFORT_FOR_A_CORE = 10 * BRIEF


class Minimiser:
    def __init__(self, sat: SatOracle, weights: Mapping[int, int]) -> None:
        self._sat, self._weights = sat, weights
        self._in_vain = 0  # How many cores in a row were minimal already.
        self._passed_over = 0  # Since the last of them.

    def minimised(self, core: set[int]) -> Generator[None, None, list[int]]:
        """Returns some of the assumptions that still cannot all hold, and yields after each call.

        In a large objective each call is dear, so the longer small cores have turned out minimal,
        the more of them are taken as they come.
        """
        is_dear = len(self._weights) > _LARGE_OBJECTIVE and len(core) <= SMALL_CORE
        if is_dear and self._passed_over < self._in_vain:
            self._passed_over += 1
            return list(core)
        kept = yield from self._without_the_needless(core)
        self._passed_over = 0
        self._in_vain = self._in_vain + 1 if len(kept) == len(core) else 0
        return kept

    def _without_the_needless(self, core: set[int]) -> Generator[None, None, list[int]]:
        """Tries to drop each assumption, the lightest first."""
        doubtful = sorted(core, key=lambda z: (-self._weights[-z], -abs(z)))
        needed: list[int] = []
        limit = self._sat.effort + _EFFORT_FOR_A_CORE
        while doubtful and len(needed) + len(doubtful) > 1 and self._sat.effort < limit:
            satisfiable = self._sat.solve(needed + doubtful[:-1])
            if satisfiable is None:
                break
            if satisfiable:
                needed.append(doubtful.pop())
            else:
                smaller = self._sat.core()
                doubtful = [z for z in doubtful if z in smaller]
            yield None
        return needed + doubtful
