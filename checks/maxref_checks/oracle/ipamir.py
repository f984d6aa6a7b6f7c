"""An incremental solver in a shared library, and the judge of its answers."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from maxref.files.dimacs import Dialect
from maxref.model.clauses import in_order, is_tautology
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.generators.call_features import features_named
from maxref_checks.generators.call_sequence import CallSequence, Instance
from maxref_checks.oracle import ipamir_driver, verdicts
from maxref_checks.oracle.ipamir_driver import (
    DECLINED,
    FINISHED,
    INTERRUPTED,
    LOADING,
    OPTIMUM,
    SATISFIABLE,
    UNSATISFIABLE,
    Reply,
)
from maxref_checks.oracle.optimal_cost import CostOracle
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.solution_claims import judge_optimum, judge_unsatisfiable
from maxref_checks.oracle.verdicts import Judgement

_PROOFS = {OPTIMUM: "optimum", UNSATISFIABLE: "unsatisfiable"}


@dataclass(frozen=True)
class IpamirSolver(Program[CallSequence]):
    """A shared library with the IPAMIR functions, whose path stands in the place of a command.

    A child process loads it. `program` names another Python for that.
    """

    role, option = "solver", "--ipamir"

    def __post_init__(self) -> None:
        if not (path := arguments.file_name("ipamir", self.command)):
            arguments.refuse("ipamir", "a file name", path)
        object.__setattr__(self, "command", path)
        unused = {"preset": self.preset, "dialect": self.dialects, "with": self.including}
        for name in filter(unused.get, unused):
            raise InputError(name, None, "this option is for programs that read a formula")
        super().__post_init__()

    def words(self) -> list[str]:
        library = Path(self.command or "").absolute()  # A bare name would be searched for.
        python = [self.program or sys.executable, "-I", "-S", "-u"]  # So a crash loses no output.
        return [*python, ipamir_driver.__file__, str(library)]

    def _words_for(self, file: Path) -> list[str]:
        return [*self.words(), str(file)]

    def _max_output(self, input_size: int) -> int:
        return sys.maxsize  # Only the driver's is kept, and the calls bound that.

    def allowed_dialects(self) -> tuple[Dialect, ...]:
        return ()

    def excluded_features(self) -> frozenset[str]:
        return features_named(self.without)

    def _tried(
        self, example: CallSequence, outcome: Outcome, cost_oracle: CostOracle
    ) -> Trial[CallSequence]:
        place, replies = _read(outcome)
        if place == LOADING and outcome.limit is None:
            raise InputError(self.command or "", None, _why_it_does_not_load(outcome))
        if outcome.limit:  # These may be the answer to SIGTERM.
            replies = [r for r in replies if r.status not in (INTERRUPTED, SATISFIABLE)]
        ignore, confirmed = verdicts.kinds_named(self.ignore), Counter[str]()
        faults = list(_ending_faults(outcome, place))
        for reply in replies:
            if any(fault.verdict not in ignore for fault in faults):
                break
            faults += (found := faults_of(example.instances[reply.call], reply, cost_oracle))
            if (
                not found
                and reply.status in _PROOFS
                and example.calls[reply.call - 1].name == "solve"
            ):
                confirmed[_PROOFS[reply.status]] += 1
        declined = [reply.call for reply in replies if reply.status == DECLINED]
        summary = f"answers confirmed: {confirmed.total()}"
        if declined:
            summary += f"; the solver declines call {declined[0]}"
        judgement = verdicts.first_that_counts([*faults, Judgement("correct", summary)], ignore)
        return Trial(example, outcome, replace(judgement, declined=bool(declined)), confirmed)


def _read(outcome: Outcome) -> tuple[str, list[Reply]]:
    """Returns the last place that the driver reached, and the answers until then."""
    place, replies = LOADING, []
    for line in outcome.stdout.split("\n")[:-1]:
        if line.startswith("c "):
            place = line[2:]
        with suppress(ValueError, TypeError):
            replies.append(Reply(**json.loads(line)))
    return place, replies


def _why_it_does_not_load(outcome: Outcome) -> str:
    crash, lines = verdicts.cut_short(outcome), outcome.stderr.strip().split("\n")
    cause = crash.reason if crash else lines[-1] or f"exit code {outcome.exit_code}"
    if cause.startswith("it lacks ipamir_"):
        return f'{cause}. Check for extern "C", and link a static library with --whole-archive'
    if "invalid ELF header" in cause:
        cause += ". A static library must first be linked into a shared one"
    return f"the library does not load: {cause}"


def _ending_faults(outcome: Outcome, place: str) -> Iterator[Judgement]:
    if place == FINISHED and outcome.exit_code == 0 and not outcome.limit:
        return
    reason = f"the library ends the process with exit code {outcome.exit_code}"
    exited = Judgement("crash", reason + verdicts.last_words(outcome))
    fault = verdicts.TIMEOUT if outcome.limit else verdicts.cut_short(outcome) or exited
    yield replace(fault, reason=f"in {place}: {fault.reason}")


def faults_of(instance: Instance, reply: Reply, cost_oracle: CostOracle) -> list[Judgement]:
    """Returns all faults of one answer, the gravest first."""
    return [
        replace(judgement, reason=f"at call {reply.call}, {judgement.reason}")
        for judgement in _judge_status(instance, reply, cost_oracle)
        if judgement.verdict != "correct"
    ]


def _judge_status(instance: Instance, reply: Reply, cost_oracle: CostOracle) -> Iterator[Judgement]:
    if reply.status in (OPTIMUM, SATISFIABLE):
        yield from _judge_solution(instance, reply, cost_oracle)
    if reply.status == UNSATISFIABLE:
        judgement = judge_unsatisfiable(instance.problem(), cost_oracle)
        under = " under the assumptions" if instance.assumptions else ""
        yield replace(judgement, reason=f"the status is 20, but{under} {judgement.reason}")
    elif reply.status in (INTERRUPTED, SATISFIABLE):
        reason = f"the status is {reply.status}, but nothing has interrupted the solver"
        yield Judgement("incomplete-answer", reason)
    elif reply.status not in (OPTIMUM, DECLINED):
        yield Judgement("malformed-answer", f"{reply.status!r} is not a status")


def _judge_solution(
    instance: Instance, reply: Reply, cost_oracle: CostOracle
) -> Iterator[Judgement]:
    """A value of 0 says that either will do, so the claims must hold for both."""
    yield from _malformed_values(reply)
    true = frozenset(value for x, value, _ in reply.values if value in (x, -x))
    if violation := next(_violations(instance, true), None):
        yield Judgement("violated-hard-clause", violation)
        if reply.status == OPTIMUM:  # The cost is a claim of its own.
            yield judge_optimum(instance.problem(), reply.cost, None, cost_oracle)
        return
    unset = [x for x in instance.variables if true.isdisjoint((x, -x))]
    model = true.union(min(x, -x, key=lambda z: instance.weights.get(z, 0)) for x in unset)
    cost = sum(weight for z, weight in instance.weights.items() if z in model)
    if reply.cost != cost:
        yield Judgement("cost-mismatch", f"val_obj gives {reply.cost}, but the model costs {cost}")
    if costly := [x for x in unset if len(set(instance.costs_of(x))) > 1]:
        reason = f"val_lit gives 0 for {costly[0]}, on which the cost depends"
        yield Judgement("cost-mismatch", reason)
    if reply.status == OPTIMUM:
        yield judge_optimum(instance.problem(), cost, model, cost_oracle)


def _malformed_values(reply: Reply) -> Iterator[Judgement]:
    for x, value, of_negation in reply.values:
        if value not in (x, -x, 0) or of_negation != value:
            reason = f"val_lit gives {value!r} for {x} and {of_negation!r} for {-x}"
            yield Judgement("malformed-answer", f"{reason}: they must agree on {x}, {-x} or 0")
            return


def _violations(instance: Instance, true: frozenset[int]) -> Iterator[str]:
    required = [(f"the assumption {z}", frozenset({z})) for z in instance.assumptions]
    required += [("", clause) for clause in instance.hard]
    for name, clause in required:
        if true.isdisjoint(clause) and not is_tautology(clause):
            what = name or f"the hard clause {in_order(clause)}"
            if unset := [abs(z) for z in in_order(clause) if -z not in true]:
                yield f"val_lit gives 0 for {unset[0]}, on which {what} depends"
            else:
                yield f"the model falsifies {what}"
