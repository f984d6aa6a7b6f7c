"""An explanation as lines for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap

from maxref.model import notation
from maxref.model.events import Component, Leaf
from maxref.model.notation import in_reading_order
from maxref.model.step import Step
from maxref.rules import Rule
from maxref_checks.explanation import overview, statements, wording
from maxref_checks.explanation.entries import Entry, Explanation, WhyNot
from maxref_checks.terminal.output import table_lines

_DEEPEST_INDENT = 16
_PROSE_WIDTH = 84


def explanation_lines(explanation: Explanation, source: str, *, steps: bool) -> Iterator[str]:
    yield f"{source}: {overview.size(explanation)}."
    yield f"Following {overview.MODES[explanation.mode]}."
    yield from filter(None, [overview.first_rule(explanation)])
    first, bad, rules = explanation.first, explanation.unconfirmed, explanation.rules
    aside = [first] if first and not first.number else []
    yield from _entries([*aside, *explanation.steps] if steps else [bad] if bad else [], rules)
    for heading, clauses in overview.evidence(explanation):
        yield from ("", heading, f"  {notation.formula(clauses.items())}")
    if explanation.omitted:
        yield from ("", overview.omission(explanation))
    if explanation.left is not None and not explanation.error:
        left = notation.formula(explanation.left.items())
        yield from ("", "What is left", f"  {left}")
    yield from _counts(explanation)
    yield from _decisions(explanation)
    yield from _bounds(explanation)
    yield from ("", overview.outcome(explanation))


def why_not_lines(answer: WhyNot) -> Iterator[str]:
    yield overview.question(answer)
    yield from (f"  {line}" for line in _statement(answer.rule, answer.rules))
    yield ""
    yield from overview.reasons(answer)
    for miss in answer.misses:
        yield from ("", f"Near miss at {overview.miss_place(miss)}")
        yield from (f"  holds  {part}" for part in miss.holds)
        yield f"  fails  {miss.fails}"
        if miss.because:
            yield f"  found  {miss.because}"


def _entries(entries: Sequence[Entry], rules: Sequence[Rule]) -> Iterator[str]:
    """Yields the lines of the steps.

    A rule is stated where it is first used.
    """
    stated: set[str | None] = set()
    width = len(str(entries[-1].number)) if entries else 0
    for entry in entries:
        indent = "  " * min(entry.depth, _DEEPEST_INDENT)
        depth = f"[depth {entry.depth}] " if entry.depth > _DEEPEST_INDENT else ""
        yield ""
        yield f"{entry.number:>{width}}  {indent}{depth}{_heading(entry, rules)}"
        statement = (
            [] if entry.rule is None or entry.rule in stated else _statement(entry.rule, rules)
        )
        for name, text in *_block("rule", statement), *_details(entry):
            yield f"{'':{width}}  {indent}  {name:<11}{text}"
        stated.add(entry.rule)


def _heading(entry: Entry, rules: Sequence[Rule]) -> str:
    _, title, summary = wording.caption(entry)
    lemma = "" if entry.rule is None else f" ({statements.justification(entry.rule, rules)})"
    return f"{title}{lemma}: {summary}"


def _details(entry: Entry) -> Iterator[tuple[str, str]]:
    event = entry.event
    if isinstance(event, Step):
        yield from _block("matched", _matches(entry, event))
    yield from wording.facts(entry)
    if isinstance(event, Step):
        yield from _changes(entry)
    if isinstance(event, Component):
        yield "clauses", notation.clauses(entry.changes[0].before)
    if isinstance(event, Step | Leaf):
        for core in event.cores:
            clauses = in_reading_order((clause, 1) for clause in core.clauses)
            yield "core", f"{notation.clauses(clauses)}, weight {core.weight}"
    if claim := wording.claim(entry):
        yield "claim", claim
    if entry.check != "followed":
        yield "check", wording.confirmation(entry)


def _statement(label: str, rules: Sequence[Rule]) -> list[str]:
    paragraphs = statements.statement(label, rules)
    return [line for p in paragraphs for line in wrap(p, _PROSE_WIDTH, subsequent_indent="  ")]


def _matches(entry: Entry, step: Step) -> Iterator[str]:
    for name, value in step.matched.items():
        kind = wording.literal_kind(entry, name)
        named = f"{name} = {notation.matched(value)}"
        yield f"{named}, {kind}" if kind else named


def _changes(entry: Entry) -> Iterator[tuple[str, str]]:
    for number, change in enumerate(entry.changes, start=1):
        inset = "  " if len(entry.changes) > 1 else ""
        yield f"branch {number}" if inset else "action", wording.branch_action(change.branch)
        yield f"{inset}before", notation.clauses(change.before)
        yield f"{inset}after", notation.clauses(change.after)


def _block(name: str, texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    return (("" if place else name, text) for place, text in enumerate(texts))


def _counts(explanation: Explanation) -> Iterator[str]:
    rows = [
        (label, statements.justification(label, explanation.rules), str(explanation.counts[label]))
        for label in sorted(explanation.counts, key=statements.place)
    ]
    return _table(("rule", "justified by", "steps"), rows)


def _decisions(explanation: Explanation) -> Iterator[str]:
    rows = [
        (str(d.number), overview.decision_k(d), d.answer, str(d.leaves), overview.bound(d.last_k))
        for d in explanation.decisions
    ]
    headings = ("decision at", "k", "answer", "leaves", f"{overview.BASE}^k")
    yield from _table(headings, rows)
    if rows:
        yield overview.bound_note(explanation)


def _bounds(explanation: Explanation) -> Iterator[str]:
    shown = overview.closing_bounds(explanation)
    rows = [(str(b.number), *overview.bound_cells(explanation, b)) for b in shown]
    return _table(("after step", "cost at least", "best so far"), rows)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    if rows:
        yield ""
        yield from table_lines(headings, rows)
