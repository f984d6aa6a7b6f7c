"""Z3: thresholds as integer arithmetic, optima by its optimiser. Both are posed as SMT-LIB text."""

import re
import threading
from collections.abc import Iterable

import z3

from maxref.clauses import Clause, Multiset, satisfied_weight, variables_of
from maxref.deadline import Deadline
from maxref.errors import UndecidedError
from maxref_checks.checking.questions import Question, Threshold

_EFFORT = 20_000_000  # Z3's own units. A local question that needs more is better asked globally.
_NO_TIMEOUT = 2**32 - 1
_contexts = threading.local()  # A context must not be shared between threads.


class Z3Oracle:
    name = "z3"

    def model(self, question: Question, deadline: Deadline) -> set[int] | None:
        facts = [*map(_clause, question.clauses), *map(_threshold, question.thresholds)]
        script = "".join(f"(assert {fact})" for fact in facts)
        return _run("questions", question.variables(), script, deadline, effort=_EFFORT)

    def optimum(self, formula: Multiset, deadline: Deadline) -> int:
        script = "".join(f"(assert-soft {_clause(c)} :weight {w})" for c, w in formula.items())
        best = _run("optima", sorted(variables_of(formula)), script, deadline, effort=0)
        if best is None:
            raise UndecidedError("Z3 found no assignment for a formula without hard clauses")
        return satisfied_weight(formula.items(), best)


def _run(
    use: str, variables: list[int], script: str, deadline: Deadline, effort: int
) -> set[int] | None:
    milliseconds = int(min(deadline.remaining() * 1000 + 1, _NO_TIMEOUT))
    declarations = "".join(f"(declare-const x{x} Bool)" for x in variables)
    limits = f"(set-option :timeout {milliseconds})(set-option :rlimit {effort})"
    try:
        answer = _evaluate(use, f"(push){limits}{declarations}{script}(check-sat)")
        if answer == "unsat":
            return None
        if answer != "sat":
            raise _why_not(answer + _evaluate(use, "(get-info :reason-unknown)"), deadline)
        true = set(map(int, re.findall(r"x(\d+) \(\) Bool\s+true", _evaluate(use, "(get-model)"))))
        return {x if x in true else -x for x in variables}
    except z3.Z3Exception as error:
        raise _why_not(str(error), deadline) from None
    finally:
        _forget(use)


def _evaluate(use: str, script: str) -> str:
    if not hasattr(_contexts, use):
        setattr(_contexts, use, z3.Context())
    return str(z3.Z3_eval_smtlib2_string(getattr(_contexts, use).ref(), script)).strip()


def _forget(use: str) -> None:
    try:
        _evaluate(use, "(pop)")
    except z3.Z3Exception:
        delattr(_contexts, use)  # Its state is unknown, so the next question gets a new one.


def _why_not(reason: str, deadline: Deadline) -> BaseException:
    """Z3 catches Ctrl-C itself while it solves, and reports it as a reason for `unknown`."""
    deadline.check()
    return KeyboardInterrupt() if "keyboard" in reason else UndecidedError(f"Z3 gave up: {reason}")


def _any_of(facts: Iterable[str]) -> str:
    return f"(or false {' '.join(facts)})"


def _clause(clause: Clause) -> str:
    return _any_of([f"x{z}" if z > 0 else f"(not x{-z})" for z in clause])


def _threshold(threshold: Threshold) -> str:
    terms = " ".join(f"(ite {_clause(c)} {_integer(w)} 0)" for c, w in threshold.terms)
    return _any_of([_clause(threshold.unless), f"(>= (+ 0 {terms}) {_integer(threshold.least)})"])


def _integer(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


Z3 = Z3Oracle()
