"""Rules as values: the paper's, a rule file's, or a function of your own.

A function takes a read-only formula and a literal, and gives a step or None.
"""

from maxref.model.clauses import Clause
from maxref.model.formula import Formula, WholeFormula
from maxref.model.hard_clauses import HARD
from maxref.paper.order import RULES, Rule
from maxref.paper.phrases import resolving, setting, step
from maxref.rule_files.file_rule import load_rule

__all__ = [
    "HARD",
    "RULES",
    "Clause",
    "Formula",
    "Rule",
    "WholeFormula",
    "load_rule",
    "resolving",
    "setting",
    "step",
]
