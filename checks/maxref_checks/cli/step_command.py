"""`maxref step` shows one application of one rule."""

from maxref.engine.one_rule import first_step
from maxref.model import notation
from maxref.model.notation import LEMMAS
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Step
from maxref.rule_files.file_rule import measure_of
from maxref.rule_files.schema import Measure
from maxref.rule_files.shortfalls import vector_in
from maxref_checks.cli import options, reporting
from maxref_checks.cli.options import RuleOption, load_rules
from maxref_checks.runs.step_checking import check_step, confirmed_leaves, step_record
from maxref_checks.terminal.output import print_json, say


def step(
    file: options.FileArgument,
    rule: RuleOption = None,
    check: options.CheckOption = options.Check.LOCAL,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Apply the first rule that applies, and check it.

    The rules are R1-R7 and B1-B14, or those given with --rule. The reduction or branching that a
    lemma counts inside a branch is taken too.

    Example: maxref step examples/b7.cnf
    """
    options.require_distinct(as_json, [file, *(rule or ())], [])
    rules, problem = load_rules(rule), options.load(file)
    taken = first_step(problem, rules=rules, timeout=timeout)
    checked = taken is not None and check.level != "none"
    with reporting.failure_reported(as_json):
        if taken and checked:
            check_step(problem, taken, check=check.level, check_bound=not rules, timeout=timeout)
        if as_json:
            counts = dict.fromkeys(("z3", "pysat"), 1 if checked else 0)
            print_json(step_record(problem, taken) | {"checked": counts})
        elif taken is None:
            say("None of these rules applies." if rules else "simplified: no rule applies")
        else:
            measures = (measure_of(rule) for rule in rules or () if rule.name == taken.rule)
            _print_step(problem, taken, next(measures, "k"))
            say("Confirmed by Z3 and PySAT." if checked else "Not checked.")


def _print_step(problem: Problem, taken: Step, measure: Measure) -> None:
    children = confirmed_leaves(problem, taken)
    heading, vector = taken.rule, vector_in(measure, cost_formula(problem), taken)
    if taken.rule in LEMMAS:
        heading += f" ({LEMMAS[taken.rule]})"
    if len(vector) > 1:
        heading += f", vector {notation.vector_and_number(vector, measure)}"
    say(heading)
    for path, clauses in children:
        cost = path[0].cost
        claim = f"gain {sum(branch.gain for branch in path)}" if cost is None else f"cost {cost}"
        say(f"  {claim}: {notation.formula(clauses.items())}")
