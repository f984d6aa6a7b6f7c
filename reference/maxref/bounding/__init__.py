"""Cuts that are not in the paper. `--paper` uses none of them.

The *slack* of (F, k) is m - k: the weight that an assignment may falsify and still reach k. A
clause that weighs more than the slack is *hard*, whether or not the input said so.
"""
