"""The lines of a proof, and the names and numbers that VeriPB gives to the parts of a WCNF file.

A literal is text here, such as `x3` or `~_b7`, since a proof has more kinds of variable than x.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple, TextIO

from maxref.files.atomic import atomic_write, make_folder
from maxref.files.dimacs import format_problem
from maxref.model.clauses import Clause, completed, in_order
from maxref.model.problem import Problem
from maxref.runtime import arguments
from maxref.runtime.errors import InputError

_HIGHEST_VARIABLE = 2**63 - 1


def named(z: int) -> str:
    return f"x{z}" if z > 0 else f"~x{-z}"


def names(literals: Iterable[int]) -> list[str]:
    return [named(z) for z in in_order(literals)]


def negation(literal: str) -> str:
    return literal[1:] if literal[0] == "~" else f"~{literal}"


def at_least(least: int, literals: Iterable[str]) -> str:
    return "".join([f"1 {literal} " for literal in literals]) + f">= {least}"


class Given(NamedTuple):
    """A clause of a file, as VeriPB reads it.

    A soft clause has a `label` that implies it, and the objective pays `weight` if that is false.
    A soft unit is its own label and needs no constraint. An empty soft clause has neither. A hard
    clause has a constraint and no label, so the objective pays nothing for it.
    """

    clause: Clause
    weight: int
    label: str | None
    constraint: int | None


def as_read(problem: Problem) -> Iterator[Given]:
    """Yields the clauses in the order in which `format_problem` writes them."""
    constraints = count(1)
    for clause in problem.hard:
        yield Given(clause, 0, None, next(constraints))
    for position, (clause, weight) in enumerate(problem.soft, start=len(problem.hard) + 1):
        if len(clause) > 1:
            yield Given(clause, weight, f"_b{position}", next(constraints))
        else:
            yield Given(clause, weight, named(*clause) if clause else None, None)


def with_labels(problem: Problem, assignment: Iterable[int]) -> str:
    """Returns the literals of an assignment, and of the labels that it implies."""
    true = completed(assignment, problem.used_variables)
    labels = [
        negation(label) if true.isdisjoint(clause) else label
        for clause, _, label, constraint in as_read(problem)
        if label and constraint
    ]
    return " ".join([*names(true), *labels])


class Proof:
    """A proof about `problem`, written as it grows. Adding a constraint returns its number.

    A witness is a list of literals to make true. VeriPB checks that they turn each solution that
    breaks the constraint into one that keeps it, at no higher cost.
    """

    def __init__(self, stream: TextIO, problem: Problem) -> None:
        self._write = stream.write
        self._variables = count(1)
        self._last = sum(given.constraint is not None for given in as_read(problem))
        self._write(f"pseudo-Boolean proof version 3.0\nf {self._last};\n")

    def new_variable(self) -> str:
        return f"y{next(self._variables)}"

    def comment(self, text: str) -> None:
        self._write(f"% {text}\n")

    def derive(self, constraint: str, witness: Sequence[str] = ()) -> int:
        """Derives a constraint by unit propagation, or by redundance if there is a witness."""
        return self._added(f"{'red' if witness else 'rup'} {constraint}{_substitution(witness)}")

    def calculate(self, reverse_polish: str) -> int:
        return self._added(f"pol {reverse_polish}")

    def improve_on(self, solution: str) -> int:
        """VeriPB checks the solution, and adds the constraint that the cost is less."""
        return self._added(f"soli {solution}")

    def add_clause(self, literals: Iterable[str], witness: Sequence[str] = ()) -> int:
        """Derive a clause, and make it a part of the problem, which VeriPB calls the core."""
        constraint = self.derive(at_least(1, literals), witness)
        self._write("core id -1;\n")
        return constraint

    def delete(self, constraint: int, witness: Sequence[str] = ()) -> None:
        """VeriPB checks that a constraint of the problem could be derived again."""
        self._write(f"del id {constraint}{_substitution(witness)};\n")

    def change_objective(self, *terms: tuple[int, str], constant: int = 0) -> None:
        """Add terms to the objective. VeriPB checks that they come to 0 in every solution."""
        added = "".join(f"{weight} {literal} " for weight, literal in terms)
        self._write(f"obju diff {added}{constant};\n")

    def clear_objective(self) -> None:
        self._write("obju new 0;\n")

    def end(self, *, output: str = "NONE", conclusion: str = "NONE") -> None:
        self._write(f"output {output};\nconclusion {conclusion};\nend pseudo-Boolean proof;\n")

    def _added(self, rule: str) -> int:
        self._write(f"{rule};\n")
        self._last += 1
        return self._last


def _substitution(witness: Sequence[str]) -> str:
    values = [f"{z[1:]} -> 0" if z[0] == "~" else f"{z} -> 1" for z in witness]
    return f" : {' '.join(values)}" if values else ""


def files_in(folder: str | Path | None, *, with_output: bool = False) -> list[str]:
    """Returns the arguments of `veripb`, in its order. Without a folder there are none."""
    if folder is None:
        return []
    files = ["formula.wcnf", "proof.pbp"]
    if with_output:
        files.append("output.wcnf")
    return [str(Path(arguments.file_name("veripb", folder), name)) for name in files]


@contextmanager
def proof_files(
    folder: str | Path, problem: Problem, *, with_output: bool = False
) -> Iterator[tuple[Proof, list[TextIO]]]:
    """Write the formula, and give the proof to be written, and the output file if there is one."""
    if (highest := max(problem.used_variables, default=0)) > _HIGHEST_VARIABLE:
        raise InputError("veripb", None, f"VeriPB reads variables below 2^63, found {highest}")
    paths = files_in(folder, with_output=with_output)
    make_folder(Path(paths[0]).parent)
    with ExitStack() as stack:
        streams = [stack.enter_context(atomic_write(path)) for path in paths]
        formula, proof, *output = streams
        formula.write(format_problem(problem, "new-wcnf"))
        yield Proof(proof, problem), output
        for stream in streams:
            stream.flush()  # A full disk shows here, while the old files are all in place.
