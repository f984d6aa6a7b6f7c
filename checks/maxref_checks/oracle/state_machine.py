"""Hypothesis's stateful testing of an incremental solver that is a Python object."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from random import Random

from hypothesis import seed as seeded
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from maxref_checks.campaigns.call_shrinking import CallShrinker
from maxref_checks.campaigns.diagnosis import Diagnosis
from maxref_checks.generators.call_sequence import CallSequence, Instance
from maxref_checks.generators.for_incremental_solvers import Plan
from maxref_checks.oracle.ipamir import faults_of
from maxref_checks.oracle.ipamir_driver import OPTIMUM, SATISFIABLE, UNSATISFIABLE, Driver, Reply
from maxref_checks.oracle.optimal_cost import certified

_SEEDS = st.integers(0, 2**32)
_HEADING = "The calls, without those that read each solution and release the solvers at the end:"


class _FaultError(Exception):
    """The solver has raised `error`, or has given the wrong answer that `error` describes."""

    def __init__(self, kind: object, error: Exception) -> None:
        self.kind, self.error = kind, error


@dataclass
class IncrementalTest:
    """Tests the solvers that `new_solver` makes. `answers` counts those that were judged."""

    new_solver: Callable[[], object]
    without: frozenset[str]
    ignore: frozenset[str]
    answers: int = 0

    def first_error(self, seed: int, options: settings) -> Exception | None:
        """Returns the error on the fewest calls, with those calls as a note."""
        faults: dict[CallSequence, _FaultError] = {}
        try:
            machine = seeded(seed)(self._machine(faults))
            run_state_machine_as_test(machine, settings=options)
        except Exception:
            if not faults:
                raise
        if not faults:
            return None
        first = next(iter(faults))

        def fails(sequence: CallSequence) -> bool:
            driver = Driver(self.new_solver)
            try:
                self._play(driver, sequence, start=0)
                _release(driver)
            except _FaultError as fault:
                if fault.kind == faults[first].kind:
                    faults[sequence] = fault
            return sequence in faults

        # Hypothesis would only drop whole rounds.
        diagnosis = Diagnosis(CallShrinker, first, fails, self.without)
        diagnosis.run()
        error = faults[diagnosis.best].error
        error.add_note("\n  ".join([_HEADING, *_as_python(diagnosis.best)]))
        if diagnosis.needs:
            error.add_note(f"It needs: {', '.join(diagnosis.needs)}")
        return error

    def _machine(self, faults: dict[CallSequence, _FaultError]) -> type[RuleBasedStateMachine]:
        test, numbers = self, count()

        class Machine(RuleBasedStateMachine):
            def __init__(self) -> None:
                super().__init__()
                self.sequence, self.driver = CallSequence(), Driver(test.new_solver)

            @initialize(seed=_SEEDS)
            def start(self, seed: int) -> None:
                # Hypothesis repeats a start in most examples, so the plans take turns, as in a
                # campaign. Its own replay of a fault is then of no use, and `first_error` has one.
                number = next(numbers)
                rng = Random(f"{seed} {number}")
                self.plan = Plan.of(number, rng, test.without)
                self.rounds_left = self.plan.rounds - 1
                self._go_on_to(self.plan.first_round(rng))

            @rule(seed=_SEEDS)
            def change_and_solve(self, seed: int) -> None:
                if not self.rounds_left:  # Hypothesis takes as many steps in each example.
                    return
                self.rounds_left -= 1
                rng = Random(f"{seed} {self.sequence.text()}")  # Hypothesis likes to repeat a seed.
                self._go_on_to(self.plan.next_round(self.sequence, rng))

            def _go_on_to(self, longer: CallSequence) -> None:
                done, self.sequence = len(self.sequence.calls), longer
                with self._faults_noted():
                    test._play(self.driver, longer, start=done)

            def teardown(self) -> None:
                with self._faults_noted():
                    _release(self.driver)

            @contextmanager
            def _faults_noted(self) -> Iterator[None]:
                try:
                    yield
                except _FaultError as fault:
                    faults.setdefault(self.sequence, fault)
                    raise

        return Machine

    def _play(self, driver: Driver, sequence: CallSequence, start: int) -> None:
        try:
            for call in sequence.calls[start:]:
                with _blamed():
                    reply = driver.call(call.solver, call.name, call.arguments)
                if reply is not None:
                    self._judge(sequence.instances[reply.call], reply)
        except _FaultError:
            with suppress(_FaultError):
                _release(driver)
            raise

    def _judge(self, instance: Instance, reply: Reply) -> None:
        if reply.status in (OPTIMUM, SATISFIABLE, UNSATISFIABLE):
            self.answers += 1
        for fault in faults_of(instance, reply, lambda problem: certified(problem).cost):
            if fault.verdict not in self.ignore:
                raise _FaultError(fault.verdict, AssertionError(f"{fault.verdict}: {fault.reason}"))


def _release(driver: Driver) -> None:
    with _blamed():
        driver.release_all()


@contextmanager
def _blamed() -> Iterator[None]:
    """Tells the solver's exceptions from maxref's own."""
    try:
        yield
    except Exception as error:
        raise _FaultError(type(error), error) from None


def _as_python(sequence: CallSequence) -> Iterator[str]:
    alive = set()
    for call in sequence.calls:
        if call.solver not in alive:
            alive.add(call.solver)
            yield f"s{call.solver} = new_solver()"
        yield f"s{call.solver}.{call.name}({', '.join(map(str, call.arguments))})"
        if call.name == "release":
            alive.remove(call.solver)
