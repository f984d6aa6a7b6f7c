"""The words for each kind of event, shared by the text and the page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maxref.model import notation
from maxref.model.branching_numbers import within_bound
from maxref.model.clauses import Clause, negated
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Goal,
    Hardening,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.notation import counted
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref_checks.explanation.entries import Bounds, Entry

_SOLVERS = {"z3": "Z3", "pysat": "PySAT"}
_WAYS = {
    "local": "locally, on the clauses that it depends on",
    "cache": "for the same claim up to renaming, and the verdict was cached",
    "global": "globally, on the whole formula",
}

_MAX_MEANINGS = 8


class Caption(NamedTuple):
    """The heading of an entry.

    `kind` is one of a few fixed words; `title` may be a trace's label, and so any text.
    """

    kind: str
    title: str
    summary: str


def caption(entry: Entry) -> Caption:
    match event := entry.event:
        case Step(branches=[branch]):
            return Caption("reduction", event.rule, _joined(match_of(event), amount(branch)))
        case Step():
            vector = notation.vector(event.vector)
            return Caption("branching", event.rule, _joined(match_of(event), f"vector {vector}"))
        case Goal() if entry.rises:
            return Caption("goal", "Search", f"for the optimum, from k = {event.k} upward")
        case Goal():
            return Caption("goal", "Decision", f"can {counted(event.k, 'clause')} be satisfied?")
        case Enter():
            action = branch_action(entry.changes[0].branch) if entry.changes else ""
            return Caption("branch", f"Branch {event.branch}", action)
        case Leaf(witness=None):
            return Caption("no", event.rule, f"no for k = {event.k}")
        case Leaf():
            return Caption("yes", event.rule, f"yes for k = {event.k}")
        case Solution():
            cost = f"cost {entry.bounds.upper}" if entry.bounds else ""
            reached = f"an assignment reaches {event.value}"
            return Caption("solution", event.rule, _joined(cost, reached))
        case Component():
            size = counted(len(event.variables), "variable")
            return Caption("component", "component", f"{size}, solved apart")
        case Solved(optimum=None):
            return Caption("no", "Solved", "the component falls short, which closes the branch")
        case Solved():
            return Caption("solution", "Solved", f"the component's optimum is {event.optimum}")
        case Definition():
            return Caption("definition", event.rule, _meaning(event))
        case CoreRelaxation():
            return Caption("core", event.rule, _core_summary(event, entry.bounds))
        case Hardening():
            return Caption("core", event.rule, f"{counted(len(event.clauses), 'clause')} made hard")
        case Answer():
            number = event.k if event.satisfied is None else event.satisfied
            summary = event.status if number is None else f"{event.status}, {number}"
            return Caption("answer", "Answer", summary)


def match_of(step: Step) -> str:
    """Returns the literals that the rule matched, or else its sub-clauses."""
    literals = {name: z for name, z in step.matched.items() if isinstance(z, int)}
    return notation.names(literals or step.matched)


def rule_at_match(step: Step) -> str:
    return f"{step.rule} at {match_of(step)}" if match_of(step) else step.rule


def amount(branch: Branch) -> str:
    return f"gain {branch.gain}" if branch.cost is None else f"cost {branch.cost}"


def branch_action(branch: Branch) -> str:
    moves = [
        f"remove {counted(len(branch.remove), 'clause')}" if branch.remove else "",
        f"add {counted(len(branch.add), 'clause')}" if branch.add else "",
        notation.values(branch.assign),
    ]
    action = _joined(", ".join(filter(None, moves)), amount(branch))
    if branch.then is None:
        return action
    more = branch.then.vector
    gains = amount(branch.then.branches[0]) if len(more) == 1 else f"vector {notation.vector(more)}"
    return f"{action}; then {rule_at_match(branch.then)}, {gains}"


def literal_kind(entry: Entry, name: str) -> str:
    if name not in entry.degrees:
        return ""
    i, j = entry.degrees[name]
    return f"a ({notation.amount(i)},{notation.amount(j)})-literal" if i or j else "in no clause"


def facts(entry: Entry) -> Iterator[tuple[str, str]]:
    """Yields what is worth knowing beside the clauses, each under a short name."""
    event = entry.event
    if entry.number == 0:
        yield "aside", "the first rule that applies to the input; the steps do not build on it"
    if entry.paid is not None:
        yield "instance", f"m = {entry.m} in soft clauses, and {entry.paid} paid so far"
    elif not isinstance(event, Answer | Solution | Definition | CoreRelaxation | Hardening):
        yield "instance", f"m = {entry.m}" if entry.k is None else f"m = {entry.m}, k = {entry.k}"
    if isinstance(event, Step) and len(event.branches) > 1:
        relation = "within" if within_bound(event.vector) else "above"
        yield "vector", f"{notation.vector_and_number(event.vector)}: {relation} the bound"
    if entry.counted_in is not None:
        yield "follow-up", f"taken at once, and counted in the vector of step {entry.counted_in}"
    if isinstance(event, Step | Leaf) and event.cores:
        lost = sum(core.weight for core in event.cores)
        slack = "" if event.k is None else f"; the slack m - k is {entry.m - event.k}"
        yield "cores", f"{len(event.cores)}, so every assignment loses at least {lost}{slack}"
    if isinstance(event, Leaf) and event.witness is not None:
        yield "witness", notation.literals(event.witness) or "any assignment"
    if isinstance(event, Solution):
        yield "assignment", notation.literals(event.assignment) or "any assignment"
    if isinstance(event, Component):
        yield "variables", notation.literals(event.variables)
    if isinstance(event, CoreRelaxation) and event.literals:
        yield from _core_facts(event, entry.meanings)
    if isinstance(event, Hardening):
        yield "clauses", notation.clauses([(clause, 1) for clause in event.clauses])


def claim(entry: Entry) -> str:
    """Returns what the solvers are asked to confirm. Empty if the event asks nothing of them."""
    match event := entry.event:
        case Step() if entry.paid is not None:
            least = _over_branches("min", "cost", [branch.cost or 0 for branch in event.branches])
            return f"cost(F) = {least}, or the hard clauses cannot hold on either side"
        case Step(k=None):
            return f"opt(F) = {_best_branch(event)}"
        case Step():
            return f"opt(F) ≥ {event.k} exactly if {_best_branch(event)} ≥ {event.k}"
        case Leaf(witness=None):
            return f"opt(F) < {event.k}"
        case Leaf():
            return f"the witness satisfies at least {counted(event.k, 'clause')} of F"
        case Solution():
            whole = "the input" if entry.origin is None else "the component"
            return f"the assignment satisfies at least {counted(event.value, 'clause')} of {whole}"
        case Solved(optimum=None):
            return "with the component's best, F stays below k"
        case Solved():
            return f"the component's search leaves no room above {event.optimum}"
        case CoreRelaxation():
            return _core_claim(event)
        case Hardening():
            return "for each clause, the bound plus the weight left exceeds the best cost so far"
    return ""


def confirmation(entry: Entry) -> str:
    """Says who stands behind the claim."""
    if entry.check == "unsound":
        return "Refuted by the checker"
    if entry.check == "undecided":
        return "Not confirmed: the check was cut short"
    if entry.check == "followed":
        return "The checker found this in keeping with the steps before it; no solver is needed"
    titles = [title for name, title in _SOLVERS.items() if name in entry.solvers]
    who = " and ".join(titles) or "The checker alone"
    if len(titles) > 1:
        who += " each"
    return f"{who} confirmed this {_WAYS[entry.check]}"


def answer_sentence(problem: Problem, answer: Answer) -> str:
    cost = problem.soft_total - (answer.satisfied or 0)
    return {
        "optimum": f"Optimum: satisfied {answer.satisfied}, cost {cost}.",
        "unsatisfiable": "Unsatisfiable: the hard clauses cannot all hold.",
        "yes": f"Yes, {answer.k} can be satisfied.",
        "no": f"No, {answer.k} cannot be satisfied.",
    }[answer.status]


def _best_branch(step: Step) -> str:
    return _over_branches("max", "opt", [branch.gain for branch in step.branches])


def _over_branches(best: str, value: str, amounts: Sequence[int]) -> str:
    if len(amounts) == 1:
        return f"{amounts[0]} + {value}(F′)"
    terms = [f"{amount} + {value}(F{i})" for i, amount in enumerate(amounts, start=1)]
    return f"{best}({notation.listed(terms, ', ')})"


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def _meaning(definition: Definition) -> str:
    name, zs = notation.literal(definition.literal), definition.literals
    if definition.least == len(zs):
        return f"{name} means that {notation.clause(negated(zs))} is false"
    return f"{name} means that {_at_least(definition.least, zs)}"


def _core_claim(relaxation: CoreRelaxation) -> str:
    if not relaxation.literals:
        return "the hard clauses cannot all hold"
    return f"where the hard clauses hold, {_at_least(relaxation.least, relaxation.literals)}"


def _core_summary(relaxation: CoreRelaxation, bounds: Bounds | None) -> str:
    if not relaxation.literals:
        return _core_claim(relaxation)
    literals = counted(len(relaxation.literals), "literal")
    size = f"{relaxation.least} of {literals}, weight {relaxation.weight}"
    return f"cost ≥ {bounds.lower}; {size}" if bounds else size


def _core_facts(
    relaxation: CoreRelaxation, meanings: Sequence[Definition]
) -> Iterator[tuple[str, str]]:
    yield "literals", notation.literals(relaxation.literals)
    for place, definition in enumerate(meanings[:_MAX_MEANINGS]):
        yield "" if place else "where", _meaning(definition)
    if len(meanings) > _MAX_MEANINGS:
        yield "", f"… and {len(meanings) - _MAX_MEANINGS} more"
    rise = f"the bound rises by {relaxation.least * relaxation.weight}"
    beyond = f", and each true literal beyond {relaxation.least} will cost {relaxation.weight} more"
    yield "effect", rise + beyond if relaxation.least < len(relaxation.literals) else rise


def _at_least(least: int, literals: Clause) -> str:
    if len(literals) == 1:
        return f"{notation.literals(literals)} is true"
    return f"at least {least} of {notation.literals(literals)} {'is' if least == 1 else 'are'} true"
