"""A SAT solver whose learned clauses go into the proof."""

from collections.abc import Iterable, Iterator, Sequence

from maxref.runtime.errors import UndecidedError
from maxref_checks.veripb.proof import Proof, at_least, negation
from maxref_proofs.smt.sat import SatSolver, proof_offset

# The solver keeps a unit when it deletes the clause that implied it, and VeriPB does not. So every
# clause gets this literal, which is always assumed false: then the solver has no units.
_GUARD = 1

_CHUNK_BYTES = 1 << 20


class Refuter:
    """A SAT solver that proves clauses for VeriPB.

    Each clause that it is given must be in the proof already.
    """

    def __init__(self, proof: Proof, clauses: Iterable[list[str]]) -> None:
        self._proof = proof
        self._interrupted = False
        self._solver = SatSolver("maplesat")
        self._numbers: dict[str, int] = {}
        self._literals: dict[bytes, str] = {}
        self._learned: dict[bytes, int] = {}
        self._bytes_read = 0
        for clause in clauses:
            self.add(clause)

    def close(self) -> None:
        self._solver.close()

    def interrupt(self) -> None:
        """Stops the solver, from another thread."""
        self._interrupted = True
        self._solver.interrupt()

    def add(self, clause: Iterable[str]) -> None:
        self._solver.add([_GUARD, *map(self._number, clause)])

    def derive(self, clause: Sequence[str]) -> int:
        """Prove a clause that the given ones imply. If they do not, VeriPB will say so."""
        assumptions = [-_GUARD, *(-self._number(literal) for literal in clause)]
        self._solver.solve(assumptions)
        self._stop_if_interrupted()
        for line in self._new_lines():
            self._copy(line)
        self.add(clause)
        return self._proof.derive(at_least(1, clause))

    def _stop_if_interrupted(self) -> None:
        if self._interrupted:
            raise UndecidedError("interrupted")

    def _copy(self, line: bytes) -> None:
        """Copies a line of DRUP: a clause and a 0, after a `d` if the clause is deleted."""
        words = sorted(line.removeprefix(b"d").split()[:-1])
        key = b" ".join(words)
        if line.startswith(b"d"):
            if key in self._learned:
                self._proof.delete(self._learned.pop(key))
        elif words:  # The solver logs an empty clause whenever the assumptions fail.
            literals = filter(None, map(self._literals.get, words))
            self._learned[key] = self._proof.derive(at_least(1, literals))

    def _number(self, literal: str) -> int:
        if literal not in self._numbers:
            number = _GUARD + len(self._numbers) // 2 + 1
            for text, signed in ((literal, number), (negation(literal), -number)):
                self._numbers[text] = signed
                logged = signed + proof_offset() if signed > 0 else signed - proof_offset()
                self._literals[b"%d" % logged] = text
        return self._numbers[literal]

    def _new_lines(self) -> Iterator[bytes]:
        rest = b""
        while chunk := self._solver.read_proof(self._bytes_read, _CHUNK_BYTES):
            self._stop_if_interrupted()
            self._bytes_read += len(chunk)
            *lines, rest = (rest + chunk).split(b"\n")
            yield from lines
        self._bytes_read -= len(rest)
