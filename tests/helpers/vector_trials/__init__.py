"""The prover of `vector` and `assumes` against a brute force that imports nothing of maxref."""
