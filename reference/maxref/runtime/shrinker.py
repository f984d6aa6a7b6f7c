"""The one shrinker, which makes a failing example smaller for as long as it keeps failing.

It knows nothing of formulas. A *pass* proposes smaller candidates of one kind, such as without a
clause or with lower weights, and the shrinker repeats its passes until none of them gets further.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, Self, TypeVar

T = TypeVar("T")


class Shrinker(Generic[T]):
    """Shrinks one example.

    `best` is the smallest example so far. `fails` is asked once about each `identity`.
    """

    def __init__(
        self, example: T, fails: Callable[[T], bool], identity: Callable[[T], Hashable]
    ) -> None:
        self.best = example
        self._fails, self._identity = fails, identity
        self._tried = {identity(example)}

    def run(self, *passes: Callable[[Self], object]) -> T:
        while True:
            before = self.best
            for shrinking_pass in passes:
                shrinking_pass(self)
            if self.best is before:
                return self.best

    def take(self, candidate: T) -> bool:
        """Makes the candidate the best if it is new and fails, and tells whether it did."""
        if (identity := self._identity(candidate)) in self._tried:
            return False
        self._tried.add(identity)
        if not self._fails(candidate):
            return False
        self.best = candidate
        return True

    def take_first(self, candidates: Iterable[T]) -> bool:
        return any(map(self.take, candidates))
