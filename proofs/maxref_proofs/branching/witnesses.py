"""Formulas that get past many of the paper's rules, which a SAT solver finds hard to do.

They are evaluated wherever they are used, and never trusted.
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from maxref.model.clauses import Multiset, multiset

ITS_TURN = "all"  # The key of the formula on which a case is the first of all to apply.


@cache
def witnesses() -> Mapping[str, Mapping[str, Multiset]]:
    tables = tomllib.loads(Path(__file__).with_name("witnesses.toml").read_text("utf-8"))
    return {
        key: {label: _formula(text) for label, text in table.items()}
        for key, table in tables.items()
    }


def known_formulas() -> list[Multiset]:
    """Returns all the witnesses, the shortest first."""
    formulas = [formula for table in witnesses().values() for formula in table.values()]
    return sorted(formulas, key=lambda formula: sum(map(len, formula)))


def _formula(text: str) -> Multiset:
    clauses = re.findall(r"\((.*?)\)", text)
    return multiset((frozenset(map(int, clause.split())), 1) for clause in clauses)
