"""Reads and writes formulas, solver output and traces, and takes formulas and steps from Python."""
