"""An explanation as one HTML page that needs nothing but itself.

JavaScript's numbers are exact only up to 2^53, so every literal, weight and gain is a string in the
data that the page's script reads.
"""

import base64
import hashlib
import math
from collections.abc import Iterable
from importlib.resources import files
from itertools import takewhile

from maxref.files.json_records import Record
from maxref.model import notation
from maxref.model.clauses import Clause, Weighted, in_order
from maxref.model.events import Component, Enter, Leaf, Solved
from maxref.model.notation import in_reading_order
from maxref.model.step import Step
from maxref.paper.order import RULES
from maxref.runtime import arguments
from maxref_checks.conformance.preconditions import OccurrenceTable
from maxref_checks.explanation import overview, statements, wording
from maxref_checks.explanation.entries import Change, Decision, Entry, Explanation, Miss, WhyNot
from maxref_checks.explanation.obstacles import nearest_misses

_SCRIPTS = ("notation.js", "steps.js", "detail.js", "tree.js", "page.js")


def html_page(
    explanation: Explanation,
    title: str = "formula",
    *,
    trace: str | None = None,
    why_not: WhyNot | None = None,
) -> str:
    """Returns the explanation as one HTML page.

    `title` and `trace` name the files. The page opens at a failed step, or else `why_not`'s.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined  # Only a page needs it.

    if not isinstance(explanation, Explanation):
        arguments.refuse("explanation", "what `explain` returns", explanation)
    if not isinstance(why_not, WhyNot | None):
        arguments.refuse("why_not", "what `why_not` returns", why_not)
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    style, script = _asset("page.css"), "\n".join(map(_asset, _SCRIPTS))
    return environment.get_template("page.html").render(
        run=explanation,
        title=title,
        trace=trace,
        asked=why_not,
        start=_start(explanation, why_not),
        labels=sorted(explanation.counts, key=statements.place),
        passed_over=_rules_passed_over(explanation),
        data=page_data(explanation),
        style=style,
        script=script,
        fingerprint=_fingerprint,
        curves=_curves(explanation),
        share_of_bound=_share_of_bound,
        notation=notation,
        overview=overview,
        statements=statements,
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _fingerprint(text: str) -> str:
    """Returns a hash for the content security policy, which lets only the page's own code run."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _start(explanation: Explanation, asked: WhyNot | None) -> int | str:
    if explanation.error is None and asked:
        return asked.at.number if asked.at else "input"
    if explanation.verdict != "sound" and explanation.unconfirmed:
        return explanation.unconfirmed.number
    if not explanation.is_search and explanation.steps:
        return 1
    return explanation.first.number if explanation.first else "input"


def _rules_passed_over(explanation: Explanation) -> list[tuple[str, Miss]]:
    """Returns the rules before the input's first, each with its nearest miss."""
    if not explanation.is_search:
        return []
    first = explanation.first.rule if explanation.first else None
    table = OccurrenceTable(explanation.problem.formula().items())
    earlier = takewhile(lambda name: name != first, (rule.name for rule in RULES))
    return [(name, miss) for name in earlier for miss in nearest_misses(table, name)[:1]]


def _curves(explanation: Explanation) -> dict[str, str]:
    """Returns each bound as an SVG path in a box of 100 by 100: steps to the right, and cost
    upward.
    """
    most = explanation.problem.soft_total
    lower = [(0, 0), *((b.number, min(b.lower, most)) for b in explanation.bounds)]
    upper = [(b.number, b.upper) for b in explanation.bounds if b.upper is not None]
    steps = len(explanation.steps) + explanation.omitted or 1
    highest = max(cost for _, cost in lower + upper) or 1

    def path(points: list[tuple[int, int]]) -> str:
        first, *rest = [
            (round(100 * n / steps, 1), round(100 - 100 * c / highest, 1)) for n, c in points
        ]
        return (
            "M{} {}".format(*first) + "".join(f"H{x}V{y}" for x, y in dict.fromkeys(rest)) + "H100"
        )

    return {name: path(points) for name, points in (("lower", lower), ("upper", upper)) if points}


def _share_of_bound(decision: Decision) -> float:
    """Returns the leaves as a percentage of the bound, on a logarithmic scale."""
    exponent = math.log(max(decision.leaves, 1), float(overview.BASE))
    return round(min(100, 100 * exponent / max(decision.last_k, 1)), 1)


class _ClauseTable(dict[Clause, int]):
    """The clauses of a page. Each clause is written once, and referred to by its place."""

    def references(self, weighted: Iterable[Weighted]) -> list[tuple[int, str]]:
        return [(self.setdefault(clause, len(self)), str(weight)) for clause, weight in weighted]


def page_data(explanation: Explanation) -> Record:
    table, first, given = _ClauseTable(), explanation.first, explanation.rules
    entries = [*([first] if first and not first.number else []), *explanation.steps]
    labels = {entry.rule for entry in entries if entry.rule is not None}
    return {
        "input": table.references(in_reading_order(explanation.input.items())),
        "steps": [_entry(entry, table) for entry in entries],
        "omitted": bool(explanation.omitted),
        "evidence": [
            (heading, table.references(in_reading_order(clauses.items())))
            for heading, clauses in overview.evidence(explanation)
        ],
        "rules": [
            (label, statements.justification(label, given), statements.statement(label, given))
            for label in sorted(labels)
        ],
        "clauses": [_literals(clause) for clause in table],  # Last, now that it is complete.
    }


def _entry(entry: Entry, table: _ClauseTable) -> Record:
    event = entry.event
    cores = event.cores if isinstance(event, Step | Leaf) else ()
    # A branch borrows the change of its branching, which would otherwise be written twice.
    entered = isinstance(event, Enter) and bool(entry.changes)
    record: Record = {
        "number": entry.number,
        "parent": entry.parent,
        "origin": entry.origin,
        "rule": entry.rule,
        **wording.caption(entry)._asdict(),
        "facts": list(wording.facts(entry)),
        "matched": _matched(entry, event) if isinstance(event, Step) else [],
        "branch": event.branch if isinstance(event, Enter) and entered else None,
        "changes": [] if entered else [_change(entry, change, table) for change in entry.changes],
        "cores": [
            (str(core.weight), table.references(in_reading_order((c, 1) for c in core.clauses)))
            for core in cores
        ],
        "claim": wording.claim(entry),
        "check": entry.check,
        "confirmation": wording.confirmation(entry),
    }
    return {key: value for key, value in record.items() if value not in (None, [])}


def _matched(entry: Entry, step: Step) -> list[Record]:
    return [
        {"name": name, "literal": str(value), "kind": wording.literal_kind(entry, name)}
        if isinstance(value, int)
        else {"name": name, "literals": _literals(value)}
        for name, value in step.matched.items()
    ]


def _change(entry: Entry, change: Change, table: _ClauseTable) -> Record:
    whole = isinstance(entry.event, Component | Solved)
    return {
        "action": "" if whole else wording.branch_action(change.branch),
        "assign": _literals(change.branch.assign),
        "before": table.references(change.before),
        "after": table.references(change.after),
    }


def _literals(literals: Iterable[int]) -> list[str]:
    return list(map(str, in_order(literals)))
