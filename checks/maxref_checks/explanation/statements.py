"""What each rule says, read from its file or the docstring of the code that applies it."""

import inspect
import re
from collections.abc import Sequence
from functools import partial

from maxref.bounding import (
    components,
    hardening,
    local_search,
    lower_bounds,
    maxsat_resolution,
    truth_table,
)
from maxref.model import notation
from maxref.model.notation import LEMMAS
from maxref.paper import kernel, lifting
from maxref.paper.order import RULES, Rule
from maxref.paper.simplified import instances
from maxref.rule_files.file_rule import FileRule
from maxref.rule_files.schema import Schema

_OF_THE_PAPER: dict[str, object] = {
    "K1": kernel.k1_many_clauses,
    "K2": kernel.k2_long_clause,
    **{rule.name: rule.apply for rule in RULES},
    "Lemma 5.1": instances.derandomised_assignment,
    "set cover": instances.optimum_by_set_cover,
    "k <= 1": kernel.k_at_most_one,
    "k > m": kernel.k_above_m,
    "lifting": lifting,
}
_BOUNDING_RULES: dict[str, object] = {
    "local search": local_search,
    "truth table": truth_table,
    "hard units": hardening.propagate_hard_clauses,
    "M1": maxsat_resolution.m1_common_literal,
    "M2": maxsat_resolution.m2_two_units,
    "lower bound": lower_bounds.disjoint_cores,
    "hard resolution": hardening.eliminate_hard_variable,
    "component": components,
}
_HOMES = _OF_THE_PAPER | _BOUNDING_RULES
# The records of a core-guided search, which no one function makes.
_OF_CORES = {
    "definition": "A new variable stands for something that costs: a soft clause being false, or"
    " more true literals in a core than have been paid for. It takes over that weight.",
    "core": "No assignment that satisfies the hard clauses makes all of these literals false."
    " Weight moves from each of them into the lower bound."
    " One record may stand for several cores of one literal each.",
    "at most one": "The hard clauses allow at most one of these literals to be false, so all but"
    " one are paid for at once.",
    "hardening": "To falsify one of these clauses costs more than the best assignment so far, so"
    " every optimal assignment satisfies them. From here on they count as hard.",
    "assignment": "A model of the hard clauses. Its cost is an upper bound.",
}
_PLACES = {label: place for place, label in enumerate([*_HOMES, *_OF_CORES])}
_NEW_PARAGRAPH = re.compile(r"\n\n|(?<=\.)\n(?=Precondition|Lemma)")


def statement(label: str, given: Sequence[Rule] = ()) -> list[str]:
    """Returns what a rule says, in paragraphs.

    There are none for a label that is neither maxref's nor a given rule's.
    """
    rule = _among(label, given)
    if isinstance(rule, FileRule):
        return _of_file(rule.matcher.schema)
    if label in _OF_CORES and not rule:
        return [_OF_CORES[label]]
    home = rule.apply if rule else _HOMES.get(label)
    text = None if home is None or isinstance(home, partial) else inspect.getdoc(home)
    return [" ".join(part.split()) for part in _NEW_PARAGRAPH.split(text)] if text else []


def justification(label: str, given: Sequence[Rule] = ()) -> str:
    if rule := _among(label, given):
        return "a rule file" if isinstance(rule, FileRule) else "a given function"
    if label in LEMMAS:
        return LEMMAS[label]
    if label in _BOUNDING_RULES or label in _OF_CORES:
        return "a bounding rule" if label in _BOUNDING_RULES else "core-guided search"
    if label in _OF_THE_PAPER:
        return "implicit in the paper"
    return "the rule's own label" if given else "the trace's own label"


def place(label: str) -> tuple[int, str]:
    """Sorts labels in the paper's order, then the bounding rules and cores, then any others."""
    return _PLACES.get(label, len(_PLACES)), label


def _among(label: str, given: Sequence[Rule]) -> Rule | None:
    """Returns the given rule with this label, unless it is one of the paper's.

    A given rule may bear the name of one of the paper's, and not be it.
    """
    return next((rule for rule in given if rule.name == label and rule not in RULES), None)


def _of_file(schema: Schema) -> list[str]:
    assumed = ", ".join(other.name for other in schema.assumes)
    paragraphs = [
        f"{schema}.",
        f"It assumes that these apply nowhere: {assumed}." if assumed else "",
        _claimed_vector(schema),
        f"Source: {schema.credit}" if schema.credit else "",
    ]
    return list(filter(None, paragraphs))


def _claimed_vector(schema: Schema) -> str:
    if not schema.vector:
        return ""
    claim = f"It claims the vector {notation.vector(schema.vector)} in {schema.measure}"
    return f"{claim}." if schema.measure == "k" else f"{claim}, whereas a step's vector is in k."
