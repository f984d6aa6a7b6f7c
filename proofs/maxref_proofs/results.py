"""What the prover answers: plain data, with no solver object in it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Literal, TypeAlias

from maxref.files.json_records import cost_records
from maxref.model import notation
from maxref.model.clauses import Weighted, is_tautology
from maxref.model.hard_clauses import soft_weight
from maxref.model.problem import Problem, problem_from

# "bounded" is for a claim shown only up to some size. No present method stops short like that.
Status: TypeAlias = Literal["proved", "refuted", "bounded", "unknown"]

# A clause of at most this weight is listed once per copy.
_MOST_COPIES_LISTED = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Child:
    """What one branch makes of a concrete formula. `assign` is None if it replaces clauses."""

    clauses: tuple[Weighted, ...]
    assign: tuple[int, ...] | None
    gain: int
    optimum: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Shortfall:
    """A branch, counted from 1, that lowers the measure by less than its entry of the vector."""

    branch: int
    measure: str
    promised: int
    reached: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Counterexample:
    """A formula on which a rule changes the optimum, or of which `fault` is true.

    A hard clause weighs `HARD`. An optimum is the most soft weight that a model of the hard
    clauses satisfies, or None if there is no model. Z3 and PySAT agree on each.
    """

    before: tuple[Weighted, ...]
    optimum: int | None
    children: tuple[Child, ...]
    # What each of the rule's names stands for, with literals as DIMACS numbers.
    matched: Mapping[str, str]
    shortfall: Shortfall | None = None
    # What is wrong, in a sentence, unless it is the optimum.
    fault: str = ""
    # The rule states a cost, so the text speaks of costs too.
    by_cost: bool = False
    # The same match in the paper's notation, for the text.
    _match: str = field(default="", repr=False, compare=False)

    @property
    def claimed(self) -> int | None:
        """The optimum according to the rule, or None if it leaves no branch with a model."""
        scores = (c.gain + c.optimum for c in self.children if c.optimum is not None)
        return max(scores, default=None)

    @property
    def problem(self) -> Problem:
        """The formula, as `solve` and `format_problem` take it."""
        return problem_from(self.before)

    @property
    def is_reduction(self) -> bool:
        return len(self.children) == 1 and self.children[0].assign is None

    @property
    def has_a_tautology(self) -> bool:
        return any(is_tautology(clause) for clause, _ in self.before)

    def cost_of(self, child: Child) -> int:
        """Returns the falsified weight that a branch pays."""
        return soft_weight(self.before) - soft_weight(child.clauses) - child.gain

    def as_json(self) -> dict[str, object]:
        common = {
            "before": _records(self.before),
            "optimum": self.optimum,
            "claimed": self.claimed,
            "least_cost": _optimal_cost(self.before, self.optimum),
            "claimed_cost": _optimal_cost(self.before, self.claimed),
            "matched": dict(self.matched),
            "fault": self.conclusion,
            "shortfall": asdict(self.shortfall) if self.shortfall else None,
        }
        if self.is_reduction:
            [c] = self.children
            return {**common, "after": _records(c.clauses), "gain": c.gain, "cost": self.cost_of(c)}
        branches = [
            {
                "assign": c.assign,
                "gain": c.gain,
                "cost": self.cost_of(c),
                "clauses": _records(c.clauses),
            }
            for c in self.children
        ]
        return {**common, "branches": branches}

    def __str__(self) -> str:
        match = self._match or ", ".join(f"{name} = {z}" for name, z in self.matched.items())
        lines = [f"with {match}"] if match else []
        lines.append(f"before: {self._described(self.before, self.optimum)}")
        for c in self.children:
            label = "after" if c.assign is None else f"set {notation.literals(c.assign)}"
            amount = f"cost is {self.cost_of(c)}" if self.by_cost else f"gain is {c.gain}"
            lines.append(f"{label}: {self._described(c.clauses, c.optimum)}, and the {amount}")
        return "\n".join([*lines, self.conclusion])

    def _described(self, formula: tuple[Weighted, ...], optimum: int | None) -> str:
        if optimum is None:
            return f"{notation.clauses(formula)} is unsatisfiable"
        if self.by_cost:
            return f"{notation.clauses(formula)} has optimal cost {_optimal_cost(formula, optimum)}"
        return f"{notation.clauses(formula)} has optimum {optimum}"

    @property
    def conclusion(self) -> str:
        """What is wrong, in a sentence."""
        if self.fault:
            return self.fault
        if s := self.shortfall:
            lowers = f"Branch {s.branch} lowers {s.measure} by {s.reached}"
            return f"{lowers}, but the vector promises {s.promised}."
        if not self.children:
            return "Every branch is contradictory, so the rule loses the optimum."
        if self.claimed is None:
            return "The hard clauses have a model, but the rule leaves none."
        if self.optimum is None:
            return "The hard clauses have no model, but the rule gives them one."
        if self.by_cost:
            claimed, least = (_optimal_cost(self.before, n) for n in (self.claimed, self.optimum))
            return f"The rule gives {claimed}, but the optimal cost is {least}."
        return f"The rule gives {self.claimed}, but the optimum is {self.optimum}."


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The outcome for one claim. `proved` means for formulas of every size."""

    name: str
    status: Status
    statement: str = ""
    # The earlier rules that must not apply.
    needs: tuple[str, ...] = ()
    # What was taken on trust: a line for each rule or last case that cites a proof.
    joined_by: str = ""
    # The false variants of the claim that were tried, and refuted.
    rejected: tuple[str, ...] = ()
    counterexample: Counterexample | None = None
    # Why the status is not `proved`, with a line for each cause.
    reason: str = ""
    # The hypotheses contradict each other, so there is nothing to prove. The status is `unknown`.
    vacuous: bool = False
    # The SMT-LIB scripts that Z3 found unsatisfiable, by label.
    obligations: Mapping[str, str] = field(default_factory=dict, repr=False)
    # Whose rule it is, if its file says.
    source: str = ""
    # The branching vector that was proved, what it measures, and its branching number.
    vector: tuple[int, ...] = ()
    measure: str = ""
    root: float | None = None
    # A formula on which the rule applies, and no rule that it assumes does.
    witness: tuple[Weighted, ...] | None = None
    # Of an algorithm: its bound as written, and the verdict on each of its rules and lemmas.
    bound: str = ""
    rules: tuple["Result", ...] = ()
    # The rules with the largest branching number, where a better algorithm must begin.
    bottlenecks: tuple[str, ...] = ()

    @property
    def fully_checked(self) -> bool:
        """Whether it is proved, with nothing taken on trust."""
        return self.status == "proved" and not self.joined_by

    def as_json(self) -> dict[str, object]:
        return {
            "name": self.name,
            "status": self.status,
            "counterexample": self.counterexample.as_json() if self.counterexample else None,
            "statement": self.statement,
            "needs": list(self.needs),
            "joined_by": self.joined_by,
            "obligations": list(self.obligations),
            "rejected": list(self.rejected),
            "reason": self.reason,
            "vacuous": self.vacuous,
            "fully_checked": self.fully_checked,
            "source": self.source,
            "vector": list(self.vector) or None,
            "measure": self.measure or None,
            "root": self.root,
            "witness": None if self.witness is None else _records(self.witness),
            "bound": self.bound or None,
            "rules": [rule.as_json() for rule in self.rules],
            "bottlenecks": list(self.bottlenecks),
        }


def resting_on(own: Result, parts: Iterable[Result]) -> Result:
    """Returns a result that holds only if these others do, with their obligations and citations.

    A part that is refuted refutes it, and one that is open leaves it open.
    """
    parts = list(parts)
    cited = (line for result in (own, *parts) for line in result.joined_by.splitlines())
    own = replace(own, joined_by="\n".join(dict.fromkeys(cited)))
    failed = [result for result in (own, *parts) if result.status != "proved"]
    if not failed:
        return replace(own, obligations=_all_obligations(own, parts))
    failed = [result for result in failed if result.status == "refuted"] or failed
    reasons = (why for result in failed for why in _reasons(result, own))
    return replace(
        own,
        status=failed[0].status,
        reason="\n".join(dict.fromkeys(reasons)),
        counterexample=next((r.counterexample for r in failed if r.counterexample), None),
        vacuous=own.vacuous and failed[0] is own,
        obligations={},
    )


def _all_obligations(own: Result, parts: Iterable[Result]) -> dict[str, str]:
    """Returns each script once, under a label of its own."""
    obligations = dict(own.obligations)
    seen = set(obligations.values())
    for part in parts:
        for label, script in part.obligations.items():
            if script not in seen:
                seen.add(script)
                name = f"{part.name}: {label}"
                obligations[f"{name} ({len(seen)})" if name in obligations else name] = script
    return obligations


def _reasons(failed: Result, whole: Result) -> list[str]:
    """Returns why a result is not proved, with its name unless it is the whole or says its name."""
    if failed is whole:
        return failed.reason.splitlines()
    reasons = failed.reason.splitlines()
    if failed.counterexample and not reasons:
        fault = failed.counterexample.conclusion
        reasons = [f"{failed.name} is refuted. {fault.removesuffix('.')}"]
    return [why if why.startswith(failed.name) else f"{failed.name}: {why}" for why in reasons]


def _optimal_cost(formula: Iterable[Weighted], optimum: int | None) -> int | None:
    return None if optimum is None else soft_weight(formula) - optimum


def _records(formula: Iterable[Weighted]) -> list[object]:
    return cost_records(formula, repeat_up_to=_MOST_COPIES_LISTED)
