"""A time limit that long computations look at now and then."""

import time

from maxref.runtime import arguments
from maxref.runtime.errors import UndecidedError


class Deadline:
    """The moment `seconds` from now, or never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + arguments.seconds(seconds)

    def remaining(self) -> float:
        """Returns the seconds left, which may be infinite.

        Raises UndecidedError if there are none.
        """
        seconds = self._end - time.monotonic()
        if seconds <= 0:
            raise UndecidedError("the time limit was reached")
        return seconds

    def check(self) -> None:
        self.remaining()

    def has_passed(self) -> bool:
        return time.monotonic() >= self._end


NEVER = Deadline()
