"""The paper, and nothing else. In its order:

kernel          Section 2: the kernel rules
reductions/     Section 3: R-Rules 1-7
branchings/     Section 4: B-Rules 1-14
simplified/     Section 5.1: what is left when no rule applies
order, figure2  Section 5.2: the rules in turn, and the algorithm

The rules are written in `phrases`, and `lifting` carries an assignment back through a step.
"""
