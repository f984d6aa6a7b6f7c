"""Whose steps are to be explained: Figure 2's, a method's, given rules' or a trace's."""

from collections.abc import Iterable
from pathlib import Path
from typing import get_args

from maxref.matching.file_rule import RuleLike
from maxref.model import edge
from maxref.model.errors import InputError
from maxref_checks.certifying.given_rules import given_rules
from maxref_checks.certifying.methods import Method
from maxref_checks.explanation.model import Mode


class Subject:
    def __init__(
        self,
        k: int | None,
        cuts: bool,
        method: Method | None,
        rules: Iterable[RuleLike] | None,
        trace: str | Path | None,
        paper_order: bool = False,
    ) -> None:
        if method is not None and method not in get_args(Method):
            edge.refuse("method", "auto, search or cores", method)
        if edge.flag("cuts", cuts) and method not in (None, "search"):
            raise InputError("cuts", None, f"stands for the method search, and not for {method}")
        self.k = None if k is None else edge.whole_number("k", k)
        self.method: Method | None = "search" if cuts else method
        self.rules = None if rules is None else given_rules(rules)
        self.trace = None if trace is None else edge.file_name("trace", trace)
        self.paper_order = edge.flag("paper_order", paper_order)
        if self.paper_order and trace is None:
            raise InputError("paper order", None, "is checked on a trace, and none is given")
        searches = self.k is not None or self.method is not None
        if trace is not None and (searches or rules is not None):
            cause = "holds its own steps, so k, cuts, method and rules cannot be given"
            raise InputError("trace", None, cause)
        if rules is not None and searches:
            cause = "are applied without a search, so k, cuts and method cannot be given"
            raise InputError("rules", None, cause)

    @property
    def mode(self) -> Mode:
        if self.trace is not None:
            return "trace"
        if self.rules is not None:
            return "rules"
        return "cuts" if self.method == "search" else self.method or "paper"
