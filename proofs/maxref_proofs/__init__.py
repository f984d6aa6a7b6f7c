"""Z3 proofs that hold for all formulas."""
