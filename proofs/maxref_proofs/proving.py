"""The functions behind `maxref prove`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from maxref.files.atomic import atomic_write
from maxref.files.dimacs import format_problem
from maxref.rule_files.algorithm import Algorithm, read_named
from maxref.rule_files.catalogue import catalogue_files
from maxref.rule_files.reading import is_file, read_schema
from maxref.rule_files.schema import Schema
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError, UndecidedError
from maxref_proofs.algorithms.parts import Prover
from maxref_proofs.results import Result
from maxref_proofs.rules import cases_of
from maxref_proofs.smt.solvers import taking_turns
from maxref_proofs.soundness.counterexample import example
from maxref_proofs.soundness.move_prover import (
    prove_and_reject_variants,
    require_no_negative_weight,
)


@taking_turns()
def prove(
    *rule_files: str | Path, timeout: float | None = None, catalogue: bool = False
) -> list[Result]:
    """Prove or refute each rule file or algorithm file, and with `catalogue` the published rules.

    With neither, prove the paper: the last result is then the verdict on its algorithm. A name such
    as `R3` or `oll` may stand for a file. What is not decided within `timeout` seconds in all is
    `unknown`. Every file is read before the first proof starts, and a malformed one raises
    InputError.

    Settings made with `z3.set_param` have no effect here, except Z3's memory limits,
    `rewriter.max_steps` and `pi.enabled`, which can make a claim `unknown`.
    """
    deadline = Deadline(timeout)
    given = [claimed for name in rule_files for claimed in _read(name)]
    with suppress(UndecidedError):  # Each proof asks again, and says so.
        for schema in (schema for claimed in given for schema in _schemas_in(claimed)):
            require_no_negative_weight(schema, deadline)
    paths = catalogue_files().values() if arguments.flag("catalogue", catalogue) else ()
    published = [read_schema(path) for cases in paths for path in cases]
    prover = Prover(deadline)
    if not given and not published:
        from maxref_proofs.claims_of_the_paper import prove_the_paper

        return prove_the_paper(prover)
    results = [_verdict(claimed, prover) for claimed in given]
    return results + [_published(schema, deadline) for schema in published]


def _read(name: str | Path) -> Sequence[Schema | Algorithm]:
    """Reads a file or a rule of the catalogue. A rule of the paper stands for its cases here."""
    if isinstance(name, str) and not is_file(Path(name)):
        return cases_of(name) or read_named(name)
    return read_named(name)


def _schemas_in(claimed: Schema | Algorithm) -> Iterator[Schema]:
    if isinstance(claimed, Schema):
        yield claimed
    for rule in claimed.follow_ups if isinstance(claimed, Schema) else claimed.order:
        yield from _schemas_in(rule.schema) if rule.schema else ()


def _verdict(claimed: Schema | Algorithm, prover: Prover) -> Result:
    if isinstance(claimed, Schema):
        return prover.rule(claimed, as_a_part=False)
    # Importing the theory builds its definitions, which most rule files do not need.
    from maxref_proofs.algorithms.verdict import Verdict

    return Verdict(claimed, prover).result


def _published(schema: Schema, deadline: Deadline) -> Result:
    result = prove_and_reject_variants(schema, deadline)
    if result.status != "proved":
        return result
    try:
        return replace(result, witness=example(schema, deadline))
    except UndecidedError as error:
        reason = f"the rule is sound, but {error} in the search for a formula that it matches"
        return replace(result, status="unknown", reason=reason)


def export_smt2(results: Iterable[Result], directory: str | Path) -> list[Path]:
    """Write each obligation as an SMT-LIB script, to which a solver should answer `unsat`."""
    files = (
        (f"{stem}-{part}.smt2", f"; {result.name!a}: {label}\n; Expected: unsat\n{script}")
        for stem, result in _with_stems(results)
        for part, (label, script) in enumerate(result.obligations.items(), 1)
    )
    return _written(files, directory)


def export_wcnf(results: Iterable[Result], directory: str | Path) -> list[Path]:
    """Write each counterexample as WCNF, with the rule's effect on it in its comments."""
    files = []
    for stem, result in _with_stems(results):
        if found := result.counterexample:
            lines = [f"A counterexample to {result.name!a}", *str(found).splitlines()]
            text = format_problem(found.problem, "new-wcnf")
            files.append((f"{stem}.wcnf", "".join(f"c {line}\n" for line in lines) + text))
    return _written(files, directory)


def _with_stems(results: Iterable[Result]) -> Iterator[tuple[str, Result]]:
    for number, result in enumerate(results, 1):
        yield f"{number:02}-" + "-".join(re.findall(r"[a-z0-9]+", result.name.lower()))[:60], result


def _written(files: Iterable[tuple[str, str]], directory: str | Path) -> list[Path]:
    folder = Path(arguments.file_name("directory", directory))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(directory), None, f"cannot be made a directory: {cause}") from None
    paths = []
    for name, text in files:
        paths.append(folder / name)
        with atomic_write(paths[-1]) as file:
            file.write(text)
    return paths
