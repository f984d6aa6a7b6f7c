"""Whether a run does what the paper says: its preconditions, its order and its remarks.

The preconditions are stated here a second time on purpose, as an independent check of the rules.
"""
