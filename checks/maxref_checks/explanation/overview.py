"""The words for a whole explanation and for a why-not answer, shared by the text and the page."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from maxref.model import notation
from maxref.model.clauses import Multiset
from maxref.model.events import Solution
from maxref.model.notation import counted
from maxref.model.step import Step
from maxref_checks.conformance.paper_order import WrongRuleError
from maxref_checks.explanation import statements, wording
from maxref_checks.explanation.entries import Bounds, Decision, Explanation, Miss, WhyNot

MAX_BOUNDS_SHOWN = 16
MODES = {
    "paper": "Figure 2 of the paper, with the kernel",
    "cuts": "Figure 2 with maxref's bounding rules",
    "cores": "a core-guided search",
    "auto": "the method that `solve` chooses",
    "rules": "the given rules, in their order",
    "trace": "a saved trace, whose labels are its author's: only --paper-order checks those",
}

BASE = "1.3248"
_LARGEST_K_IN_FULL = 70


class Evidence(NamedTuple):
    """One formula behind a failed check, with the optimum that a solver found for it."""

    heading: str
    clauses: Multiset


def size(explanation: Explanation) -> str:
    problem = explanation.problem
    variables = counted(len(problem.used_variables), "variable")
    if not problem.hard:
        is_weighted = problem.soft_total != len(problem.soft)
        weighted = f" of total weight {problem.soft_total}" if is_weighted else ""
        return f"{variables}, {counted(len(problem.soft), 'clause')}{weighted}"
    in_all = (
        f"{variables}, {counted(len(problem.soft), 'soft clause')}"
        f" of total weight {problem.soft_total},"
        f" {counted(len(problem.hard), 'hard clause')}"
    )
    if explanation.least_cost:
        return f"{in_all}. A hard clause must hold, and is marked ×∞"
    return f"{in_all}. In k and m, a hard clause counts {problem.top} times"


def outcome(explanation: Explanation) -> str:
    """Says in one sentence how the explanation ended.

    A failure's formulas are left to `evidence`.
    """
    error, entry = explanation.error, explanation.unconfirmed
    if isinstance(error, WrongRuleError):
        where = explanation.reason.partition(":")[0]
        return f"{where} is sound, but not the paper's: {error.rule} {error.cause}."
    if error is None or entry is None:
        return " ".join([explanation.reason.replace("\n", " "), *explanation.stopped.values()])
    which = f"Step {entry.number}" if entry.number else "The first rule on the input"
    culprit = error.rule if error.step is entry.event else f"its follow-up {error.rule}"
    foreign = explanation.reason.rpartition(str(error))[2].replace("\n", " ")
    return f"{which} is unsound: {culprit} {error.cause}.{foreign}"


def evidence(explanation: Explanation) -> Iterator[Evidence]:
    if (error := explanation.error) is None:
        return
    known = "" if error.optimum is None else f": {error.solver} finds optimum {error.optimum}"
    yield Evidence(f"The formula before{known}", error.before)
    for number, child in enumerate(error.children, start=1):
        name = "The formula after" if len(error.children) == 1 else f"Branch {number}"
        found = f"{error.solver} finds optimum {child.optimum}"
        total = f"gain {child.gain} makes {child.gain + child.optimum}"
        yield Evidence(f"{name}: {found}, and {total}", child.clauses)


def first_rule(explanation: Explanation) -> str:
    """Names the first rule that applies to the input, or nothing if the steps are not the paper's
    search.
    """
    first = explanation.first
    if not explanation.is_search:
        return ""
    if first is None or not isinstance(first.event, Step):
        return "None of R1-R7 and B1-B14 applies to the input: it is simplified."
    rule = f"{wording.rule_at_match(first.event)} ({statements.justification(first.event.rule)})"
    sentence = f"The first rule that applies to the input is {rule}."
    if first.number:
        return f"{sentence} The run takes it at step {first.number}."
    if explanation.omitted:
        return f"{sentence} It is shown apart, as step 0."
    return f"{sentence} The run does not take it there, so it is shown apart, as step 0."


def omission(explanation: Explanation) -> str:
    omitted = counted(explanation.omitted, "further step")
    return f"{omitted} checked and counted, but not shown: --limit keeps more."


def decision_k(decision: Decision) -> str:
    rose = decision.last_k != decision.first_k
    return f"{decision.first_k} → {decision.last_k}" if rose else str(decision.first_k)


def bound_note(explanation: Explanation) -> str:
    if explanation.mode == "paper":
        return "The bound belongs to each decision, not to their sum."
    return (
        "The paper proves the bound for Figure 2; here it is for comparison."
        " Where k rises during a search, the bound is that of its last k."
    )


def closing_bounds(explanation: Explanation) -> list[Bounds]:
    """Picks a few of the bounds, evenly spread, with the first and the last."""
    bounds = explanation.bounds
    places = {i * (len(bounds) - 1) // (MAX_BOUNDS_SHOWN - 1) for i in range(MAX_BOUNDS_SHOWN)}
    return [bounds[place] for place in sorted(places)] if bounds else []


def bound_cells(explanation: Explanation, bounds: Bounds) -> tuple[str, str]:
    """Returns the lower and the upper bound as text.

    A lower bound above all the soft weight says that there is no assignment.
    """
    lower = "∞" if bounds.lower > explanation.problem.soft_total else str(bounds.lower)
    return lower, "∞" if bounds.upper is None else str(bounds.upper)


def question(answer: WhyNot) -> str:
    place = f"at step {answer.at.number}" if answer.at else "to the input"
    lemma = statements.justification(answer.rule, answer.rules)
    return f"Why does {answer.rule} ({lemma}) not apply {place}?"


def reasons(answer: WhyNot) -> Iterator[str]:
    if answer.earlier:
        lemma = statements.justification(answer.earlier.rule, answer.rules)
        yield f"An earlier rule applies: {wording.rule_at_match(answer.earlier)} ({lemma})."
    if answer.assumed:
        other = wording.rule_at_match(answer.assumed)
        yield f"It assumes that {answer.assumed.rule} applies nowhere, but there is {other}."
    if answer.own and (answer.earlier or answer.assumed):
        where = f" at {match}" if (match := wording.match_of(answer.own)) else ""
        order = "" if answer.rules else ", but its lemma assumes the order"
        yield f"The pattern of {answer.rule} matches{where}{order}."
    elif answer.own:
        yield f"It does apply: {wording.rule_at_match(answer.own)}, and no earlier rule does."
        yield from _what_came_instead(answer)
    else:
        lead = "Its precondition also fails" if answer.earlier else "Its precondition fails"
        anywhere = answer.misses or answer.rules
        yield f"{lead} at every literal." if anywhere else f"{lead}: no variable is left."


def miss_place(miss: Miss) -> str:
    return notation.names(miss.named) or "the start"


def _what_came_instead(answer: WhyNot) -> Iterator[str]:
    entry = answer.at
    if entry is None or entry.rule is None or isinstance(entry.event, Solution):
        return
    if entry.counted_in is not None:
        yield f"This step comes first because the vector of step {entry.counted_in} counts it."
    elif entry.rule != answer.rule:
        taken = f"{entry.rule} ({statements.justification(entry.rule, answer.rules)})"
        yield f"The step taken here instead is {taken}."


def bound(k: int) -> str:
    """Returns 1.3248^k, rounded down: in full while it is short, and then to two digits."""
    if k <= _LARGEST_K_IN_FULL:
        return str(int(Fraction(BASE) ** max(k, 0)))
    with localcontext(prec=len(str(k)) + 20):
        exponent, fraction = divmod(Decimal(BASE).log10() * k, 1)
        return f"{int(10 ** (fraction + 1)) / 10}e{exponent}"


def leaves_within_bound(leaves: int, k: int) -> bool:
    """Compares exactly.

    The cube of the base is above 2, so a k above three per bit need not be tried.
    """
    return leaves <= Fraction(BASE) ** max(0, min(k, 3 * leaves.bit_length()))
