"""A bug behind each shape and each spelling, in a solver, a preprocessor and a tracer."""

import pytest

from helpers.planted_programs import BUGS, PROGRAMS, require_found_and_shrunk
from maxref_checks.oracle import fuzz_solver

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("role", PROGRAMS)
@pytest.mark.parametrize("bug", BUGS)
def test_each_bug_is_found_and_shrunk(tmp_path, role, bug):
    # `make bench ONLY=planted` does this with every size, and from a fresh seed.
    too_slow = "huge-formulas" if bug == "large-formulas" else "large-formulas"
    require_found_and_shrunk(role, bug, 1, tmp_path, [too_slow])


@pytest.mark.parametrize("role", PROGRAMS)
def test_a_correct_program_draws_no_blame(tmp_path, role):
    report = fuzz_solver(PROGRAMS[role]("none", including=["layouts"]), examples=60, out=tmp_path)
    assert (report.examples, report.faults, report.undecided) == (60, [], [])
