"""`maxref vectors` exports test vectors, for ports of the paper to other languages."""

from typing import Annotated

import typer

from maxref.files.atomic import STANDARD_OUTPUT
from maxref_checks.cli import options, reporting
from maxref_checks.cli.options import RuleOption, load_rules
from maxref_checks.oracle.vector_files import generate_vectors, header, write_vectors
from maxref_checks.terminal.output import print_json, say


def vectors(
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="OUT", help="The file to write; - is stdout.")
    ] = "-",
    per_rule: Annotated[int, typer.Option(metavar="N", min=1, help="Vectors for each rule.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same file.")] = 0,
    rule: RuleOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Export certified test vectors as JSON Lines.

    Each contains a formula, the first rule that applies, its step, the optimum and an assignment.
    With --rule, they are for those rules, each alone. With --json and no OUT,
    they are printed inside one object.

    Example: maxref vectors -o vectors.jsonl --per-rule 20
    """
    options.require_distinct(False, rule or [], [output])
    rules = load_rules(rule)
    with reporting.failure_reported(as_json):
        if as_json and output in STANDARD_OUTPUT:
            found = list(generate_vectors(seed=seed, per_rule=per_rule, rules=rules))
            print_json(header(seed) | {"count": len(found), "vectors": found})
            return
        count = write_vectors(output, seed=seed, per_rule=per_rule, rules=rules)
    if as_json:
        print_json(header(seed) | {"count": count, "file": output})
    elif output not in STANDARD_OUTPUT:
        say(f"Wrote {count} vectors to {output}.")
