"""Events as JSON Lines. docs/reference/traces.md describes the format."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, assert_never

from maxref.files.atomic import atomic_write
from maxref.files.json_records import Record, clause_records, cost_records
from maxref.model.clauses import in_order
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Event,
    Goal,
    Hardening,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.problem import Problem
from maxref.model.step import Branch, Core, Step
from maxref.runtime.errors import InputError

FORMAT = "maxref-trace"
VERSION = 1
LEAST_COST = "least-cost"


@contextmanager
def trace_writer(
    path: str | Path,
    problem: Problem,
    kind: Literal["search", "reduce"],
    *,
    least_cost: bool = False,
) -> Iterator[Callable[[Event], None]]:
    """Streams to a temporary file. A run that fails or is interrupted keeps its trace so far."""
    stopped_by: BaseException | None = None
    with atomic_write(path) as stream:

        def write(record: Record) -> None:
            stream.write(json.dumps(record, separators=(",", ":")) + "\n")

        header = {"format": FORMAT, "version": VERSION, "kind": kind}
        meaning = {"meaning": LEAST_COST} if least_cost else {}
        write({**header, "formula": fingerprint(problem), **meaning})
        try:
            yield lambda event: write(event_record(event))
        except (OSError, InputError):
            raise
        except BaseException as error:
            stopped_by = error
    if stopped_by:
        raise stopped_by


def fingerprint(problem: Problem) -> str:
    """Returns a hash of the multiset of clauses, however the file orders or spells them."""
    import hashlib  # Most runs write no trace, and start-up time counts.

    rows = sorted((sorted(clause), weight) for clause, weight in problem.formula().items())
    return hashlib.sha256(json.dumps(rows, separators=(",", ":")).encode()).hexdigest()


def event_record(event: Event) -> Record:
    match event:
        case Step():
            return _step(event)
        case Goal():
            return {"goal": event.k}
        case Enter():
            return {"enter": event.branch}
        case Leaf(witness=None):
            return {"rule": event.rule, "leaf": "no", "k": event.k, **_cores(event.cores)}
        case Leaf():
            witness = in_order(event.witness or ())
            return {"rule": event.rule, "leaf": "yes", "k": event.k, "assignment": witness}
        case Solution():
            return {
                "rule": event.rule,
                "solution": in_order(event.assignment),
                "value": event.value,
            }
        case Component():
            return {"component": sorted(event.variables)}
        case Solved():
            return {"solved": event.optimum}
        case Definition():
            return {"define": event.literal, "least": event.least, "of": in_order(event.literals)}
        case CoreRelaxation():
            return {"core": in_order(event.literals), "least": event.least, "weight": event.weight}
        case Hardening():
            return {"harden": list(map(in_order, event.clauses))}
        case Answer():
            numbers = {"satisfied": event.satisfied, "k": event.k}
            return {"answer": event.status, **{k: n for k, n in numbers.items() if n is not None}}
    assert_never(event)


def _step(step: Step) -> Record:
    branches = [_branch(branch) for branch in step.branches]
    record: Record = {"rule": step.rule}
    record |= branches[0] if len(branches) == 1 else {"branches": branches}
    if step.k is not None:
        record["k"] = step.k
    matched = {name: z if isinstance(z, int) else in_order(z) for name, z in step.matched.items()}
    return record | _unless_empty(pivots=list(step.pivots), matched=matched) | _cores(step.cores)


def _branch(branch: Branch) -> Record:
    records = clause_records if branch.cost is None else cost_records
    change = _unless_empty(
        remove=records(branch.remove),
        add=records(branch.add),
        assign=list(branch.assign),
        then=branch.then and _step(branch.then),
    )
    return change | ({"gain": branch.gain} if branch.cost is None else {"cost": branch.cost})


def _cores(cores: Iterable[Core]) -> Record:
    records = [{"clauses": list(map(in_order, c.clauses)), "weight": c.weight} for c in cores]
    return _unless_empty(cores=records)


def _unless_empty(**fields: object) -> Record:
    return {key: value for key, value in fields.items() if value}
