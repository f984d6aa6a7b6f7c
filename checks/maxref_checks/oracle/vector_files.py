"""Test vectors for other languages. docs/reference/formats.md has the format."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from pathlib import Path
from random import Random

from maxref.files.atomic import atomic_write
from maxref.files.json_records import Record, integer, parse_record, problem_of, problem_record
from maxref.files.text import read_lines, source_name
from maxref.model.problem import Problem
from maxref.paper.order import Rule
from maxref.rule_files.file_rule import RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.generators.decisive import by_first_case
from maxref_checks.generators.for_given_rules import decisive_problems, problem_for
from maxref_checks.generators.for_paper_rules import build, disguised
from maxref_checks.generators.random_parts import highest_in, side_by_side
from maxref_checks.oracle.optimal_cost import certified
from maxref_checks.runs.step_checking import step_fields

FORMAT = "maxref-vectors"
VERSION = 1
_MAX_MISTAKES_A_VECTOR = 2


def generate_vectors(
    *, seed: int = 0, per_rule: int = 10, rules: Iterable[RuleLike] | None = None
) -> Iterator[Record]:
    """Yields `per_rule` certified vectors for each of R1-B14, and as many simplified formulas.

    With `rules`, as many for each of those, with the step that it takes alone.
    """
    seed = arguments.whole_number("seed", seed)
    count = arguments.whole_number("per_rule", per_rule, 1)
    if rules is None:
        return _of_the_paper(seed, count)
    return _of_rules(given_rules(rules), seed, count)


def _of_the_paper(seed: int, count: int) -> Iterator[Record]:
    """The first vector of a case is any formula for it. Its decisive ones are dealt to the rest."""
    for case, decisive in by_first_case().items():
        for number in range(1, count + 1):
            choose = Random(f"vector/{seed}/{case}/{number}").randint
            dealt = decisive[number - 2 :: count - 1][:_MAX_MISTAKES_A_VECTOR] if number > 1 else []
            if dealt:
                stored = reduce(side_by_side, (clauses for _, clauses in dealt))
                clauses = disguised(stored, choose, highest_in(stored))
            else:
                clauses = build(case, choose)
            yield {
                "id": f"{case}-{number}",
                "clauses": clauses,
                **_certified(Problem.of(clauses), None),
                "exposes": [f"{mistake.rule}: {mistake.description}" for mistake, _ in dealt],
            }


def _of_rules(rules: Sequence[Rule], seed: int, count: int) -> Iterator[Record]:
    """Every second vector of a rule is decisive, for as long as it has mistakes left."""
    numbers: Counter[str] = Counter()  # Two rules may share a name, but no two vectors an id.
    for rule in rules:
        rng = Random(f"vector/{seed}/{rule.name}/{numbers[rule.name]}")
        decisive = filter(None, decisive_problems(rule, rng, near_misses=False))
        for turn in range(count):
            numbers[rule.name] += 1
            found = next(decisive, None) if turn % 2 else None
            mistake, problem = found or (None, problem_for(rule, rng))
            yield {
                "id": f"{rule.name}-{numbers[rule.name]}",
                **problem_record(problem),
                **_certified(problem, [rule]),
                "exposes": [f"{rule.name}: {mistake}"] if mistake else [],
            }


def _certified(problem: Problem, rules: Sequence[Rule] | None) -> Record:
    step, result = step_fields(problem, rules=rules), certified(problem)
    cost = {} if rules is None else {"cost": result.cost}
    return {**step, "optimum": result.satisfied, **cost, "assignment": result.assignment}


def write_vectors(
    path: str | Path, *, seed: int = 0, per_rule: int = 10, rules: Iterable[RuleLike] | None = None
) -> int:
    """Write the header and the vectors as JSON Lines, and return the number of vectors."""
    count, vectors = 0, generate_vectors(seed=seed, per_rule=per_rule, rules=rules)
    with atomic_write(path) as stream:
        print(json.dumps(header(arguments.whole_number("seed", seed))), file=stream)
        for vector in vectors:
            print(json.dumps(vector, separators=(",", ":")), file=stream)
            count += 1
    return count


def header(seed: int) -> Record:
    return {"format": FORMAT, "version": VERSION, "seed": seed}


def read_vectors(path: str | Path) -> list[Record]:
    """Returns the vectors of a file written by this release or an earlier one."""
    records: list[Record] = []
    for number, line in read_lines(path):
        try:
            if line.strip():
                record = parse_record(line)
                (_require_vector if records else _require_header)(record)
                records.append(record)
        except InputError as error:
            raise InputError(source_name(path), number, str(error)) from None
    if not records:
        raise InputError(source_name(path), 1, "the file is empty")
    return records[1:]


def _require_header(record: Record) -> None:
    if record.get("format") != FORMAT:
        raise InputError("format", None, f"expected a header with {FORMAT!r}")
    if (version := integer("version", record.get("version"))) != VERSION:
        raise InputError("version", None, f"this maxref reads version {VERSION}, not {version}")


def _require_vector(record: Record) -> None:
    for key in ("clauses", "rule", "step", "branches", "optimum", "assignment"):
        if key not in record:
            raise InputError(key, None, "this key is missing")
    problem_of(record)
