"""An explanation as JSON. Nothing is shortened, and each event appears as in a trace."""

from collections.abc import Iterable

from maxref.files.json_records import Record, clause_records, cost_records
from maxref.files.trace_writing import event_record
from maxref.model.clauses import Weighted
from maxref.model.notation import in_reading_order
from maxref.model.step import Step
from maxref_checks.explanation import overview, statements, wording
from maxref_checks.explanation.entries import Decision, Entry, Explanation, WhyNot


def explanation_record(explanation: Explanation) -> Record:
    left = explanation.left
    bad = explanation.unconfirmed if explanation.error else None
    return {
        "verdict": explanation.verdict,
        "reason": explanation.reason,
        "step": bad.number if bad else None,
        "answer": explanation.answer and event_record(explanation.answer),
        "mode": explanation.mode,
        "method": explanation.method,
        "least_cost": explanation.least_cost,
        "left": None if left is None else _clauses(in_reading_order(left.items()), explanation),
        "stopped": explanation.stopped,
        "first": explanation.first and _entry(explanation.first, explanation),
        "steps": [_entry(entry, explanation) for entry in explanation.steps],
        "omitted": explanation.omitted,
        "counts": explanation.counts,
        "statements": {
            label: statements.statement(label, explanation.rules) for label in explanation.counts
        },
        "leaves": explanation.leaves,
        "decisions": list(map(_decision, explanation.decisions)),
        "bounds": [
            {"step": bounds.number, "lower": bounds.lower, "upper": bounds.upper}
            for bounds in explanation.bounds
        ],
    }


def why_not_record(answer: WhyNot) -> Record:
    return {
        "rule": answer.rule,
        "at": answer.at.number if answer.at else None,
        "reason": answer.reason,
        "earlier": answer.earlier and event_record(answer.earlier),
        "assumed": answer.assumed and event_record(answer.assumed),
        "own": answer.own and event_record(answer.own),
        "misses": [
            {
                "literal": m.literal,
                "holds": m.holds,
                "fails": m.fails,
                "because": m.because,
                "named": m.named,
            }
            for m in answer.misses
        ],
    }


def _entry(entry: Entry, explanation: Explanation) -> Record:
    return {
        "number": entry.number,
        "parent": entry.parent,
        "kind": wording.caption(entry).kind,
        "rule": entry.rule,
        "lemma": None
        if entry.rule is None
        else statements.justification(entry.rule, explanation.rules),
        "k": entry.k,
        "m": entry.m,
        "event": event_record(entry.event),
        "vector": entry.event.vector if isinstance(entry.event, Step) else None,
        "changes": [
            {
                "before": _clauses(change.before, explanation),
                "after": _clauses(change.after, explanation),
            }
            for change in entry.changes
        ],
        "claim": wording.claim(entry) or None,
        "check": entry.check,
        "solvers": sorted(entry.solvers),
    }


def _clauses(weighted: Iterable[Weighted], explanation: Explanation) -> list[object]:
    return cost_records(weighted) if explanation.least_cost else clause_records(weighted)


def _decision(decision: Decision) -> Record:
    return {
        "step": decision.number,
        "k": decision.first_k,
        "last_k": decision.last_k,
        "answer": decision.answer,
        "leaves": decision.leaves,
        "bound": overview.bound(decision.last_k),
        "within_bound": overview.leaves_within_bound(decision.leaves, decision.last_k),
    }
