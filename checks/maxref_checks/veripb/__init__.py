"""Proofs for VeriPB 3. Nothing here is trusted: a mistake makes VeriPB reject the proof."""

from maxref_checks.veripb.answer import answer_proof
from maxref_checks.veripb.proof import files_in
from maxref_checks.veripb.reduction import reduction_proof

__all__ = ["answer_proof", "files_in", "reduction_proof"]
