"""Chen and Xu's algorithm."""
