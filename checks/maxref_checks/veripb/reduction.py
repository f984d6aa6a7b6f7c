"""The proof that R1-R7 keep the optimal cost. docs/reference/veripb.md gives the argument."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from maxref.engine.preprocessing import Reduced
from maxref.files.dimacs import format_problem
from maxref.model.clauses import EMPTY, Clause, Multiset, is_tautology
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref_checks.veripb.labelled import Hard, Held, LabelledFormula, Soft
from maxref_checks.veripb.proof import Proof, as_read, names, negation, proof_files

# The moves in the proof of each rule that resolves: the literals to be made true together.
_MOVES = {
    "R3": [["x"]],
    "R4": [["z"]],
    "R5": [["z"]],
    "R6": [["z", "y"]],
    "R7": [["y1"], ["y2"], ["y3"], ["y4"]],
}


class ReductionProof:
    """Follows the steps, and judges none of them: an unsound one gets a proof that fails."""

    def __init__(self, proof: Proof, problem: Problem, output_file: TextIO) -> None:
        self._proof, self._output_file = proof, output_file
        proof.comment("Merge equal clauses, and drop tautologies and clauses of weight 0.")
        self._formula = LabelledFormula(proof, problem)
        # To the rules a hard clause is one that weighs more than all the soft weight still open.
        self._affordable = sum(weight for clause, weight in problem.soft if clause)

    def see(self, step: Step) -> None:
        if EMPTY in self._formula.held:
            return
        [branch] = step.branches
        literals = {name: z for name, z in step.matched.items() if isinstance(z, int)}
        self._proof.comment(" ".join([step.rule, *(f"{n}={z}" for n, z in literals.items())]))
        if branch.eliminated:
            moves = [frozenset(literals[name] for name in move) for move in _MOVES[step.rule]]
            self._resolve(branch, branch.eliminated, moves)
        elif branch.assign:
            self._formula.assign(*branch.assign)
        elif len(branch.remove) == 2:  # Otherwise it is a tautology, which is gone already.
            self._cancel_units(branch)

    def conclude(self, reduced: Reduced) -> None:
        """Writes the reduced formula, and concludes that it has the same optimal cost.

        The offset is the weight of an empty soft clause, so that VeriPB checks it too.
        """
        paid = ((EMPTY, reduced.offset),) if reduced.offset else ()
        output = replace(reduced.problem, soft=reduced.problem.soft + paid)
        self._output_file.write(format_problem(output, "new-wcnf"))
        self._formula.tidy()
        if EMPTY in self._formula.held:
            self._proof.comment("The hard clauses cannot hold, so nothing else matters.")
            self._proof.clear_objective()
            for held in self._formula.held.values():
                if held.clause:
                    self._formula.delete_constraint(held)
        else:
            self._proof.comment("Give each soft clause the label that it has in the output.")
            self._label_as_in(output)
        self._proof.end(output="EQUIOPTIMAL FILE")

    def _cancel_units(self, branch: Branch) -> None:
        """Proves R1 on (x) and (¬x). VeriPB's objective has already cancelled two soft units."""
        [(one, pairs), (other, _)] = branch.remove
        units = [self._formula.take(one), self._formula.take(other)]
        soft = [unit for unit in units if isinstance(unit, Soft)]
        self._affordable -= pairs
        if len(soft) == 1:
            self._proof.change_objective((-pairs, negation(soft[0].label)), constant=pairs)
        if not soft:
            self._formula.put(self._formula.implied(EMPTY))
        for unit in units:
            if isinstance(unit, Hard):
                self._formula.put(unit)
            elif unit.weight > pairs:
                self._formula.put(replace(unit, weight=unit.weight - pairs))

    def _resolve(self, branch: Branch, x: int, moves: list[Clause]) -> None:
        """R3-R7: make the clauses of x hard, resolve them, and make the resolvents soft."""
        formula = self._formula
        old = [formula.held[clause] for clause, _ in branch.remove]
        # In R3-R5 no move satisfies the clause with ¬z, so it stays soft.
        kept = next((h for h in old if isinstance(h, Soft) and not _move(moves, h)), None)
        hardened = [
            formula.hardened(formula.take(held.clause), _move(moves, held))
            for held in old
            if held is not kept
        ]
        resolvents = {clause: weight for clause, weight in branch.add if not is_tautology(clause)}
        new = (
            self._handed_on(kept, hardened, x, list(resolvents))
            if kept
            else self._softened(resolvents, hardened, x, moves)
        )
        for held in new:
            formula.put(held)

    def _softened(
        self, resolvents: Multiset, old: list[Hard], x: int, moves: list[Clause]
    ) -> list[Held]:
        """Proves R6 and R7, and any rule on hard clauses alone.

        Each resolvent has a move of its own.
        """
        formula = self._formula
        new = [formula.implied(c, pinned=w <= self._affordable) for c, w in resolvents.items()]
        for hard in old:
            formula.delete(hard, _satisfying(hard, x))
        return [formula.softened(h, resolvents[h.clause], _move(moves, h)) for h in new]

    def _handed_on(self, kept: Soft, old: list[Hard], x: int, clauses: list[Clause]) -> list[Held]:
        """Proves R3-R5. The resolvents take the label of the one soft clause, and then one each."""
        formula = self._formula
        formula.take(kept.clause)
        if kept.constraint is None:
            kept = formula.relabelled(kept)  # A unit's label would go with x.
        new = [formula.implied_under(kept, clause) for clause in clauses]
        for hard in old:
            formula.delete(hard, _satisfying(hard, x))
        if not new:
            formula.delete(formula.hardened(kept, kept.clause & {x, -x}), _satisfying(kept, x))
            return []
        formula.delete_constraint(kept, _satisfying(kept, x))
        return [new[0], *map(formula.split_off, new[1:])]

    def _label_as_in(self, output: Problem) -> None:
        formula = self._formula
        by_label = {held.label: held for held in formula.held.values() if isinstance(held, Soft)}

        def relabel(soft: Soft, label: str | None) -> None:
            formula.take(by_label.pop(soft.label).clause)
            renamed = formula.relabelled(soft, label)
            by_label[renamed.label] = renamed
            formula.put(renamed)

        for clause, _, label, _ in as_read(output):
            held = formula.held.get(clause)
            if label and isinstance(held, Soft) and held.label != label:
                if label in by_label:
                    relabel(by_label[label], None)
                relabel(held, label)


def _move(moves: list[Clause], held: Held) -> Clause:
    """Returns the first move that satisfies the clause, or none."""
    return next((move for move in moves if move & held.clause), EMPTY)


def _satisfying(held: Held, x: int) -> list[str]:
    return names(held.clause & {x, -x})


@contextmanager
def reduction_proof(folder: str | Path, problem: Problem) -> Iterator[ReductionProof]:
    """Opens the proof of a reduction, for a `with` block.

    The block must show each step to `see`, and then the result to `conclude`.
    """
    with proof_files(folder, problem, with_output=True) as (proof, [output_file]):
        yield ReductionProof(proof, problem, output_file)
