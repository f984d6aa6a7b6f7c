import gzip
import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxref_checks
from benchmarks.families import random_clauses
from helpers.support import WITNESSES
from maxref import InputError, Problem, Step
from maxref.engine.search import Search
from maxref.files.trace_reading import Trace
from maxref.files.trace_writing import fingerprint, trace_writer
from maxref.model.events import Goal, Leaf

HEADER = '{"format": "maxref-trace", "version": 1}\n'
STEP = '{"rule": "résolve", "remove": [[1, 2], [-1, 3]], "add": [[2, 3]], "gain": 1}\n'
PROBLEM = Problem.of([[1, 2], [-1, 3]])


def events_in(path):
    return [event for _, event in Trace(path, PROBLEM).events]


def without_engine_hints(event):
    if isinstance(event, Step):
        branches = (
            replace(b, eliminated=None, then=without_engine_hints(b.then), assign=set(b.assign))
            for b in event.branches
        )
        return replace(event, branches=tuple(branches)), dict(event.matched)
    return replace(event, optimal=False) if isinstance(event, Leaf) else event


def test_every_kind_of_event_is_read_back_as_written(tmp_path):
    events = list(Search(Problem.of(random_clauses(random.Random(1), 40, 130, (2,)))))
    events += Search(Problem.of(WITNESSES["B13"]["clauses"]), k=8, paper=True)
    events += Search(Problem.of([[1]], [2**63], hard=[[-1]]), paper=True)
    with trace_writer(tmp_path / "t", PROBLEM, "search") as write:
        list(map(write, events))
    read = events_in(tmp_path / "t")
    assert list(map(without_engine_hints, read)) == list(map(without_engine_hints, events))


def test_an_interrupted_run_keeps_its_trace_and_a_failed_write_keeps_the_old_file(tmp_path):
    def stopped_by(error):
        with trace_writer(tmp_path / "t", PROBLEM, "search") as write:
            write(Goal(len(str(error))))
            raise error

    with pytest.raises(KeyboardInterrupt):
        stopped_by(KeyboardInterrupt())
    with pytest.raises(OSError, match="disk"):
        stopped_by(OSError("disk"))
    assert events_in(tmp_path / "t") == [Goal(0)]


def test_the_fingerprint_ignores_order_but_not_weights():
    assert fingerprint(PROBLEM) == fingerprint(Problem.of([[3, -1], [2, 1, 1]]))
    assert fingerprint(PROBLEM) != fingerprint(Problem.of([[1, 2], [-1, 3]], [1, 2]))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace("\n", "\r").replace(" ", "\t").encode(),
        lambda text: text.replace("-1", "\N{MINUS SIGN}1").encode(),
        lambda text: text.upper().replace("RÉSOLVE", "résolve").encode(),
        lambda text: text.replace("[2, 3]", "[2, 3, 2]").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_trace_reads_the_same_however_it_was_saved(saved, tmp_path):
    (tmp_path / "plain").write_text(HEADER + STEP)
    (tmp_path / "saved").write_bytes(saved(HEADER + STEP))
    assert events_in(tmp_path / "saved") == events_in(tmp_path / "plain") != []


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "expected the header"),
        (STEP, 1, "expected the header"),
        (HEADER.replace("1", "2"), 1, "version 1, not 2"),
        (HEADER + STEP[:30], 2, "not JSON"),
        (HEADER + "\n[1]", 3, "expected an object"),
        (HEADER + '{"assign": [1]}', 2, 'with its "gain"'),
        (HEADER + '{"assign": [1], "gain": 0.5}', 2, "an integer for gain"),
        (HEADER + '{"assign": [1], "gain": true}', 2, "an integer for gain"),
        (HEADER + '{"assign": [0], "gain": 1}', 2, "other than 0"),
        (HEADER + '{"add": [1, 2], "gain": 1}', 2, "a list of integers"),
        (HEADER + '{"add": [{"lits": [1], "weight": -1}], "gain": 1}', 2, "1 or more for weight"),
        (HEADER + '{"gain": 1, "gain": 2}', 2, "appears twice"),
        (HEADER + '{"gain": 1, "branches": []}', 2, "not both"),
        (HEADER + '{"gain": 1, "asign": [1]}', 2, 'did you mean "assign"'),
        (HEADER + '{"answer": "maybe"}', 2, "one of optimum"),
        (HEADER + '{"gain": 0, "then": ' * 20 + '{"gain": 0}' + "}" * 20, 2, "nested"),
        (HEADER + "[" * 100_000, 2, "too deep"),
        (HEADER + '{"gain": ' + "9" * 5000 + "}", 2, "too long"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_malformed_trace_is_refused_with_its_line(text, line, cause, tmp_path):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=cause) as error:
        events_in(tmp_path / "t")
    assert error.value.line == line


KEYS = [
    "rule",
    "gain",
    "remove",
    "add",
    "assign",
    "then",
    "branches",
    "pivots",
    "matched",
    "k",
    "cores",
    "clauses",
    "weight",
    "lits",
    "goal",
    "enter",
    "leaf",
    "assignment",
    "solution",
    "value",
    "component",
    "solved",
    "answer",
    "satisfied",
]
small = st.integers(-3, 3)
values = st.recursive(
    small
    | st.lists(small, max_size=3)
    | st.sampled_from([None, 0.5, "yes", "no", "hard", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=6,
)
records = st.dictionaries(st.sampled_from(KEYS), values, max_size=4)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    lines=st.lists(records | st.builds(lambda r, g: r | {"gain": g}, records, small), max_size=3)
)
def test_no_trace_gives_a_traceback(lines, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "fuzzed.jsonl"
    path.write_text(HEADER + "".join(json.dumps(line) + "\n" for line in lines))
    try:
        outcome = maxref_checks.verify(PROBLEM, path).reason
    except InputError as error:
        outcome = error.cause
    assert outcome.encode()
