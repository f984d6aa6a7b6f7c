"""The prover of rule files against a brute force that imports nothing of maxref."""
