"""All seeded generation of formulas and files. Nothing here uses Hypothesis.

A campaign's example depends only on the seed and its number, so the order of draws must be kept.
"""
