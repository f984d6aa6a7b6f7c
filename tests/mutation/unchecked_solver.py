"""A port of the paper as a user might write one: it takes any match, and checks nothing."""

from dataclasses import dataclass
from random import Random

from maxref.engine.workspace import Workspace
from maxref.model.clauses import completed
from maxref.paper.lifting import lift
from maxref.paper.simplified.instances import optimum_by_set_cover
from maxref.runtime.deadline import NEVER
from maxref_checks.oracle import Solver
from maxref_checks.oracle.process import Outcome

MAX_STEPS = 20_000


class OutOfStepsError(Exception):
    pass


def at_random(formula, literals, rng):
    return rng.sample(literals, len(literals))


def by_number(formula, literals, rng):
    return literals


def by_degree(formula, literals, rng):
    return sorted(literals, key=formula.degree, reverse=True)


POLICIES = at_random, by_number, by_degree


class Port:
    """Finds the most weight that can be satisfied. `policy` orders the literals for a rule."""

    def __init__(self, clauses, rules, policy):
        self.formula, self.rules, self.policy = Workspace(clauses), rules, policy
        self.variables, self.rng, self.steps = self.formula.variables(), Random(0), 0
        self.depth = 0  # The branchings above the present formula.

    def best(self, step=None):
        """The optimum of the present formula, with an assignment."""
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise OutOfStepsError
        if not (step := step or self.next_step()):
            return self.by_set_cover()
        best, forks = None, len(step.branches) > 1
        self.depth += forks
        for branch in step.branches:
            mark = self.formula.mark()
            self.formula.take(branch)
            if best is None or branch.gain + self.formula.m > best[0]:
                value, true = self.best(branch.then)
                if best is None or branch.gain + value > best[0]:
                    lift(branch, true)
                    best = branch.gain + value, true
            self.formula.undo(mark)
        self.depth -= forks
        return best

    def next_step(self):
        formula = self.formula
        literals = [z for x in sorted(formula.variables()) for z in (x, -x)]
        literals = self.policy(formula, literals, self.rng)
        steps = (rule.apply(formula, z) for rule in self.rules for z in literals)
        return next(filter(None, steps), None)

    def by_set_cover(self):
        formula = self.formula
        singletons = [x if formula.is_singleton(x) else -x for x in sorted(formula.variables())]
        value, true = optimum_by_set_cover(formula, singletons, NEVER)
        return value, completed(true, self.variables)


@dataclass(frozen=True, kw_only=True)
class PortedSolver(Solver):
    """It prints the cost that its search has added up, and the assignment that it has lifted."""

    rules: tuple
    policy: object = at_random

    def run(self, dimacs):
        problem = dimacs.problem()
        try:
            value, true = Port(problem.formula(), self.rules, self.policy).best()
        except (OutOfStepsError, RecursionError):
            return Outcome("", "", -9, "time")
        except Exception as error:
            return Outcome("", repr(error), 1)
        if value < problem.hard_total:
            return Outcome("s UNSATISFIABLE\n")
        cost = problem.hard_total + problem.soft_total - value
        values = " ".join(map(str, problem.listed(true)))
        return Outcome(f"o {cost}\ns OPTIMUM FOUND\nv {values}\n")
