"""The bounding rules, which the default search adds to the paper. `--paper` uses none of them.

The *slack* of (F, k) is m - k: the weight that an assignment may falsify and still reach k. A
clause that weighs more than the slack is *hardened*: it must hold, whatever the input said.
"""
