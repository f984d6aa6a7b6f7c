"""The lemmas that count, named after their place in the paper. `contents` has them in order."""
