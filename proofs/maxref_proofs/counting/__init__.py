"""The lemmas that count, stated over `definitions` and derived by the rules of `proof_kernel`."""
