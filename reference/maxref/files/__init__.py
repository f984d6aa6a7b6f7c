"""Reading and writing: formulas, solver output and traces."""
