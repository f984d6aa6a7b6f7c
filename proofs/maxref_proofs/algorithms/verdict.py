"""The verdict on an algorithm file. It joins five checks, for formulas of soft clauses.

1. Each rule is sound, and has its vector in the algorithm's measure.
2. What a rule assumes stands earlier, or follows from what does.
3. Each vector's branching number is at most the bound.
4. Some rule applies to each formula with a clause that is not empty, or the last case covers it.
5. A reduction that leaves the measure as it is removes a variable.

By 4, the run has a step to take at each node, and by 2 that step meets its rule's hypotheses. So by
1 it is sound and has its vector. By 1 and 5, it lowers the measure, or keeps it and lowers the
number of variables, so the tree is finite. With 3, these are the hypotheses of Theorem 5.5.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from maxref.model import notation
from maxref.model.branching_numbers import branching_number, meets_bound
from maxref.rule_files.algorithm import SIMPLIFIED, Algorithm
from maxref.rule_files.schema import NamedRule, Schema
from maxref_proofs.algorithms.applicability import label_of
from maxref_proofs.algorithms.order import Order
from maxref_proofs.algorithms.parts import Prover
from maxref_proofs.branching.rule_prover import prove_progress, statement
from maxref_proofs.counting.lemmas import contents
from maxref_proofs.counting.lemmas.tree_sizes import SIMPLIFIED_GROWTH
from maxref_proofs.results import Result, resting_on

_DIGITS = 30  # Branching numbers that agree this far are taken to set the bound together.


class Verdict:
    """`result` is the verdict. `coverage` is that of check 4 alone."""

    def __init__(self, algorithm: Algorithm, prover: Prover) -> None:
        self._algorithm, self._prover = algorithm, prover
        self._order = Order(algorithm, prover.deadline)
        self.coverage = self._order.coverage()
        self._cases_of_all: list[Result] = []
        rows = [row for place in self._order.places for row in self._rows(*place)]
        self.result = self._joined([*rows, *self._last_case()])

    def _joined(self, rows: Sequence[Result]) -> Result:
        algorithm, roots = self._algorithm, list(map(_exact_root, rows))
        worst = [row.name for row, root in zip(rows, roots, strict=True) if root == max(roots) > 1]
        # Until every step is known, the worst so far says nothing.
        is_known = all(part.status == "proved" for part in (self.coverage, *self._cases_of_all))
        about = Result(
            name=algorithm.name,
            status="proved",
            statement=_statement(algorithm, rows),
            source=algorithm.credit,
            measure=algorithm.measure,
            root=max((row.root or 1.0 for row in rows), default=1.0) if is_known else None,
            bound=str(algorithm.bound),
            rules=tuple(rows),
            bottlenecks=tuple(dict.fromkeys(worst)) if is_known else (),
        )
        theory = self._prover.claims((*contents.STEPS, *contents.ANY_SEARCH))
        result = resting_on(about, [self.coverage, *rows, _as_one("the theory", theory)])
        # A formula that breaks an assumption stays with its rule: a later rule may apply to it.
        found = (part.counterexample for part in (self.coverage, *self._cases_of_all))
        return replace(result, counterexample=next(filter(None, found), None))

    def _rows(self, rule: NamedRule, assumed: Mapping[str, Result]) -> Iterator[Result]:
        """Yields the verdict on a rule in its place. Cases with different vectors have one each."""
        name, cases = label_of(rule), self._cases(rule)
        self._cases_of_all += cases
        for _, (first, *others) in groupby(cases, key=lambda case: case.vector):
            own = resting_on(first, others)
            # A function counts on all that its cases assume.
            used = own.needs if rule.schema else assumed
            needs = self._order.in_order(need for n in used for need in assumed[n].needs)
            own = self._with_advice(rule, replace(own, name=name, needs=needs))
            yield resting_on(own, [*assumed.values(), *self._beyond_the_bound(own)])

    def _with_advice(self, rule: NamedRule, own: Result) -> Result:
        """A rule counts only on what it assumes, and it is easy to forget an earlier rule there."""
        found = own.counterexample
        if rule.schema and found and (earlier := self._order.earlier_one_that_applies(rule, found)):
            advice = f"{earlier} stands earlier and applies there, so try adding it to `assumes`"
            return replace(own, reason=f"{own.name} is refuted. {found.conclusion} But {advice}")
        return own

    def _cases(self, rule: NamedRule) -> list[Result]:
        """Returns the verdicts of checks 1 and 5."""
        prover = self._prover
        if not rule.schema:
            results = prover.function(rule.name, self._algorithm.measure)
            return [self._ending(case, result) for case, result in results]
        if rule.schema.is_absent:
            return [prover.rule(rule.schema)]
        if rule.schema.needs_a_hard_clause:
            never = "it matches no formula of soft clauses"
            return [
                Result(
                    name=rule.name, status="proved", statement=statement(rule.schema), reason=never
                )
            ]
        schema, result = prover.with_its_vector(rule.schema)
        may_branch = len(schema.branches) > 1 or schema.follow_ups
        if not schema.vector and may_branch and result.status != "refuted":
            return [replace(result, status="refuted", reason="it needs a `vector`", obligations={})]
        return [self._ending(schema, result)]

    def _ending(self, schema: Schema, result: Result) -> Result:
        """Adds check 5 for a reduction whose vector is 0."""
        if result.vector != (0,) or schema.cites:
            return result
        progress = prove_progress(schema, self._prover.deadline)
        if progress.status == "unknown":  # It may lower the measure by more than it says.
            lowers = self._prover.rule(replace(schema, entries=((1,),)))
            progress = lowers if lowers.status == "proved" else progress
        needs = tuple(dict.fromkeys((*result.needs, *progress.needs)))
        return resting_on(replace(result, needs=needs), [progress])

    def _beyond_the_bound(self, row: Result) -> Iterator[Result]:
        bound = self._algorithm.bound
        if row.vector and not meets_bound(row.vector, Fraction(bound)):
            has = f"has the vector {notation.vector(row.vector)}"
            reason = f"{row.name} {has}, whose branching number is above the bound {bound}"
            yield Result(name=row.name, status="refuted", reason=reason)

    def _last_case(self) -> Iterator[Result]:
        algorithm, base = self._algorithm, SIMPLIFIED_GROWTH.base
        if algorithm.cites:
            yield self.coverage
        elif algorithm.otherwise == SIMPLIFIED:
            row = Result(
                name=SIMPLIFIED,
                status="proved",
                statement=f"Section 5 decides a simplified instance, with at most {base}^k leaves.",
                needs=self.coverage.needs,
                root=float(base),
            )
            if Fraction(base) > Fraction(algorithm.bound):
                reason = f"{SIMPLIFIED} instances take {base}^k, which is above {algorithm.bound}^k"
                row = replace(row, status="refuted", reason=reason)
            section_5 = self._prover.claims(contents.SIMPLIFIED_INSTANCES)
            yield resting_on(row, [_as_one("section 5", section_5)])


def _as_one(name: str, claims: Sequence[Result]) -> Result:
    """Joins claims of the theory, which fail only for want of time, and then all alike."""
    joined = resting_on(Result(name=name, status="proved"), claims)
    return replace(joined, reason=next((claim.reason for claim in claims if claim.reason), ""))


def _exact_root(row: Result) -> Fraction:
    return branching_number(row.vector, _DIGITS) if row.vector else Fraction(str(row.root or 1))


def _statement(algorithm: Algorithm, rows: Sequence[Result]) -> str:
    """A step needs k ≥ 2, so it may take k below 0 by its largest entry less 2. m stays ≥ 0."""
    largest = max((entry for row in rows for entry in row.vector), default=0)
    exponent = (
        f"(k + {largest - 2})" if algorithm.measure == "k" and largest > 2 else algorithm.measure
    )
    return f"It gives the optimum, with at most {algorithm.bound}^{exponent} leaves."
