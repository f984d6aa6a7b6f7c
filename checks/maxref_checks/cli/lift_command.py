"""`maxref lift` carries a solution back through `maxref reduce`."""

from dataclasses import replace
from typing import Annotated

import typer

from maxref.engine.preprocessing import preprocess
from maxref.files.solver_output import format_v_line, read_answer
from maxref.files.text import source_name
from maxref.runtime.errors import InputError
from maxref_checks.checker.outputs import confirm_lifted
from maxref_checks.cli import options, reporting
from maxref_checks.cli.options import RuleOption, load_rules
from maxref_checks.terminal.output import print_json, say


def lift(
    file: options.FileArgument,
    output: Annotated[
        str, typer.Argument(metavar="OUTPUT", help="A solver's v line for the reduced file.")
    ],
    rule: RuleOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Turn a solution of a reduced file into one of FILE.

    The reductions of `maxref reduce FILE` are made again, so use the release that wrote the file,
    and the same --rule options.

    Example: maxref lift examples/sparse.cnf answer.txt
    """
    options.require_distinct(as_json, [file, output, *(rule or ())], [])
    problem = options.load(file)
    reduced = preprocess(problem, rules=load_rules(rule))
    # A solver need not mention variables above the highest that is left.
    left = replace(reduced.problem, declared_variables=0)
    given = read_answer(output, left).assignment
    if given is None:
        raise InputError(source_name(output), None, "expected a 'v' line, found none")
    if unset := left.used_variables - set(map(abs, given)):
        raise InputError(source_name(output), None, f"variable {min(unset)} has no value")
    if (reduced_cost := left.cost(given)) is None:
        raise InputError(source_name(output), None, "the assignment falsifies a hard clause")
    assignment = reduced.lift(given)
    with reporting.failure_reported(as_json):
        cost = confirm_lifted(problem, assignment, reduced_cost + reduced.offset)
    if as_json:
        satisfied = problem.soft_total - cost
        print_json({"satisfied": satisfied, "cost": cost, "assignment": assignment})
    else:
        say(f"s SATISFIABLE\no {cost}\n{format_v_line(assignment)}")
