"""Section 4's branching vectors, proved in first-order logic for formulas of every size."""
