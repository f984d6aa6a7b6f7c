"""The typed wrappers of Z3 and PySAT that proofs and searches use, and the evaluator of terms."""
