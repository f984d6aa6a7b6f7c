"""A solver that tries every assignment, for tests of the checker that must be quick and exact."""

from helpers.support import assignments, brute_optimum
from maxref.model.clauses import multiset
from maxref.model.step import Branch, Step
from maxref.runtime.deadline import Deadline

DEADLINE = Deadline()


class Brute:
    def __init__(self, name="brute"):
        self.name, self.title = name, name.title()
        self.asked = []

    def model(self, question, deadline):
        assert deadline is DEADLINE
        self.asked.append(question)
        return next((a for a in assignments([question.variables]) if meets(question, a)), None)

    def optimum(self, formula, deadline):
        assert deadline is DEADLINE
        self.asked.append(dict(formula))
        return brute_optimum(formula)

    def incremental(self):
        return IncrementalBrute()


class IncrementalBrute:
    def __init__(self):
        self.hard, self.definitions = [], []

    def add(self, clauses):
        self.hard += clauses

    def define(self, literal, least, literals):
        self.definitions.append((literal, least, literals))

    def forces(self, least, literals, deadline):
        assert deadline is DEADLINE
        return all(len(true & literals) >= least for true in self._models([literals]))

    def allows(self, true, clauses, deadline):
        assert deadline is DEADLINE
        models = self._models([true, *clauses])
        return any(true <= model and all(model & clause for clause in clauses) for model in models)

    def _models(self, mentioned):
        defined = [{z, *counted} for z, _, counted in self.definitions]
        return (
            true
            for true in assignments([*self.hard, *defined, *mentioned])
            if all(true & clause for clause in self.hard)
            and all(z in true or len(true & counted) < j for z, j, counted in self.definitions)
        )


def holding(solver, hard):
    incremental = solver.incremental()
    incremental.add(hard)
    return incremental


def meets(question, true):
    return all(true & clause for clause in question.clauses) and all(
        true & t.unless or sum(w for clause, w in t.terms if true & clause) >= t.least
        for t in question.thresholds
    )


def c(*literals):
    return frozenset(literals)


def bag(*clauses):
    return multiset((frozenset(clause), 1) for clause in clauses)


def branch(gain, *assign, remove=(), add=(), then=None):
    removed, added = (tuple(bag(*clauses).items()) for clauses in (remove, add))
    return Branch(gain=gain, assign=assign, remove=removed, add=added, then=then)


def step(*branches, **fields):
    return Step(rule="X", branches=branches, **fields)
