"""A program that prints an answer."""

from dataclasses import dataclass

from maxref_checks.campaigns.listing import Listing
from maxref_checks.oracle.adapters.libraries import BEYOND_THE_TOLERANCE
from maxref_checks.oracle.judging import Strictness, judge_outcome
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.truth import Truth


@dataclass(frozen=True)
class Solver(Program):
    """A program that speaks the MaxSAT Evaluation protocol, given by `command` or by `preset`."""

    role = "solver"

    require_optimum: bool = False
    require_exit_codes: bool = False
    require_all_solutions: bool = False

    def _flags(self) -> dict[str, bool]:
        return {
            "--require-optimum": self.require_optimum,
            "--require-exit-codes": self.require_exit_codes,
            "--require-all-solutions": self.require_all_solutions,
        }

    def _tried(self, listing: Listing, outcome: Outcome, truth: Truth) -> Trial:
        is_excused = self._defaults().is_library and BEYOND_THE_TOLERANCE in outcome.stdout
        strictness = Strictness.of(
            self.ignore,
            require_optimum=self.require_optimum and not is_excused,
            require_exit_codes=self.require_exit_codes,
            require_all_solutions=self.require_all_solutions,
        )
        return Trial(listing, outcome, judge_outcome(listing.problem(), outcome, truth, strictness))


def as_program(given: Program | str) -> Program:
    """A bare command is a solver's."""
    return given if isinstance(given, Program) else Solver(given)
