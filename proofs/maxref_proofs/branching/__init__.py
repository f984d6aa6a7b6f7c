"""Branching vectors, of section 4 and of rule files, in first-order logic for every size."""
