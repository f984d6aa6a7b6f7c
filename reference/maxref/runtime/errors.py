"""The errors that the command line turns into a message and an exit code."""


class InputError(ValueError):
    """Something that the user gave cannot be used: a file, a line of it, or an argument."""

    def __init__(self, source: str, line: int | None, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source = source
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = self.source if self.line is None else f"{self.source}:{self.line}"
        return f"{place}: {self.cause}"


class UndecidedError(Exception):
    """Time ran out, or a solver gave up. Never a pass and never a refutation."""
