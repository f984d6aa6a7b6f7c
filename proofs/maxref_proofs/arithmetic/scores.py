"""Inductions over a formula's clauses: what the schema prover assumes, and R-Rules 1 and 2."""

from maxref_proofs.arithmetic.claim import Claim, Obligation
from maxref_proofs.logic import BOOL, INT, constants, count, implies

BY_INDUCTION = "Induction on the clauses, from the empty formula, where every count is 0."


def cost_of_a_move() -> Claim:
    old, new, occurrences, made_false = constants("old new occurrences made_false", INT)
    stays_true, made_true = constants("stays_true made_true", BOOL)
    was, is_now = stays_true | (made_false > 0), stays_true | made_true
    loss = old + count(was) - (new + count(is_now))
    step = Obligation(
        label="one more clause",
        given={"the induction hypothesis": old - new <= occurrences},
        context=[made_false >= 0],
        goal=loss <= occurrences + made_false,
        too_strong=loss <= occurrences,
    )
    return Claim(
        name="R1-B14: the cost of a move",
        statement="Changing an assignment loses no more clauses than there are occurrences of the"
        " literals that it makes false.",
        joined_by=BY_INDUCTION,
        obligations=[step],
    )


def gain_of_a_branch() -> Claim:
    score, gain, child = constants("score gain child", INT)
    set_true, other_true = constants("set_true other_true", BOOL)
    longer_score = score + count(set_true | other_true)
    longer_child = child + count(~set_true & other_true)
    step = Obligation(
        label="one more clause",
        given={"the induction hypothesis": score == gain + child},
        goal=longer_score == gain + count(set_true) + longer_child,
        too_strong=longer_score == gain + 1 + longer_child,
    )
    return Claim(
        name="R2-B14: the gain of a branch",
        statement="An assignment that agrees with a branch satisfies the clauses that the branch"
        " gains, and otherwise just what it satisfies in the child.",
        joined_by=BY_INDUCTION,
        obligations=[step],
    )


def r1_tautology() -> Claim:
    x, not_x, c = constants("x not_x C", BOOL)
    always = Obligation(
        label="the clause is always satisfied",
        given={"-x being the negation of x": not_x != x},
        goal=count(x | not_x | c) == 1,
        too_strong=count(x | not_x | c) == 2,
    )
    return Claim(
        name="R1 sound: a tautology",
        statement="(x -x C) -> nothing with gain 1",
        joined_by="The rest of the formula is unchanged. Several copies go one after another.",
        obligations=[always],
    )


def r2_dominating_literal() -> Claim:
    with_z, without_z, units, j = constants("with_z without_z units j", INT)
    has_z, has_not_z, is_unit, other_true = constants("has_z has_not_z is_unit other_true", BOOL)
    change = with_z + count(has_z | other_true) - without_z - count(has_not_z | other_true)
    balance = with_z - without_z >= units - j
    step = Obligation(
        label="one more clause",
        given={
            "the induction hypothesis": balance,
            "the unit being (z)": implies(is_unit, has_z & ~has_not_z & ~other_true),
        },
        goal=change >= units + count(is_unit) - j - count(has_not_z),
        too_strong=change >= units + count(has_z) - j - count(has_not_z),
    )
    end = Obligation(
        label="z = 1 is no worse",
        given={"the induction": balance, "at least j units": units >= j},
        goal=with_z >= without_z,
        too_strong=with_z > without_z,
    )
    return Claim(
        name="R2 sound",
        statement="If -z occurs no more often than the unit clause (z), some optimum has z = 1.",
        joined_by=BY_INDUCTION,
        obligations=[step, end],
    )
