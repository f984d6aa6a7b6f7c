"""Joins a run or a trace to the checker, and reports only what the checker has confirmed."""
