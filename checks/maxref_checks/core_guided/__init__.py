"""Core-guided search. It is not trusted: the checker confirms each record that it gives."""

from maxref_checks.core_guided.oll import CoreSearch

__all__ = ["CoreSearch"]
