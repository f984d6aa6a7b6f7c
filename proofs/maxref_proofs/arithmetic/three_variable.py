"""The counting in maxref's own B-Rule 2, on (z A)(z B)(¬z D), with S = A ∪ B ∪ D."""

from maxref_proofs.arithmetic.claim import Claim, Obligation
from maxref_proofs.logic import BOOL, INT, constants, count, implies


def b2_reduction() -> Claim:
    return Claim(
        name="B2 sound: the reduction",
        statement="If fewer than |A| + |B| clauses hold the negation of a literal of S, resolving"
        " does as well as z = 1, S = 0, so that branch can go.",
        joined_by="Take an assignment with z = 1, S = 0. A literal s of S is worth the number of A"
        " and B that hold it, so the worths add up to |A| + |B|. Induction on the clauses bounds"
        " the losses of all the flips together by |N|. Induction on S then finds an s that loses"
        " less than it is worth.",
        obligations=[_losses_lie_in_n(), *_some_flip_is_cheap(), _a_cheap_flip_is_enough()],
    )


def _losses_lie_in_n() -> Obligation:
    losses, n, negations, other_true = constants("losses n negations other_true", INT)
    # Making s true loses a clause only if ¬s is its one true literal.
    flips_that_lose_it = count((negations == 1) & (other_true == 0))
    return Obligation(
        label="one more clause",
        given={"the induction hypothesis": losses <= n},
        goal=losses + flips_that_lose_it <= n + count(negations >= 1),
        too_strong=losses + flips_that_lose_it <= n,
    )


def _some_flip_is_cheap() -> list[Obligation]:
    losses, worths, loss, worth, n = constants("losses worths loss worth n", INT)
    [found] = constants("found", BOOL)
    invariant = implies(~found, losses >= worths)
    still_none = ~found & ~(loss < worth)
    step = Obligation(
        label="one more literal of S",
        given={"the induction hypothesis": invariant},
        goal=implies(still_none, losses + loss >= worths + worth),
        too_strong=implies(still_none, losses + loss > worths + worth),
    )
    end = Obligation(
        label="some flip is cheap",
        given={
            "the induction on S": invariant,
            "the induction on the clauses": losses <= n,
            "|N| < |A| + |B|": n < worths,
        },
        goal=found,
        too_strong=losses + 1 < worths,
    )
    return [step, end]


def _a_cheap_flip_is_enough() -> Obligation:
    rest, loss = constants("rest loss", INT)
    in_a, in_b, in_d = constants("in_A in_B in_D", BOOL)
    resolved = count(in_a | in_d, in_b | in_d) + rest - loss + 1
    return Obligation(
        label="after a cheap flip, the resolvents do as well",
        given={"the flip being cheap": loss < count(in_a, in_b)},
        goal=resolved >= 2 + rest,
        too_strong=resolved > 2 + rest,
    )


def b2_vector() -> Claim:
    a, b, n = constants("A B N", INT)
    second = Obligation(
        label="the gain of z = 1, S = 0",
        given={"|A| >= 2": a >= 2, "|B| >= 2": b >= 2, "not reducing": n >= a + b},
        goal=2 + n >= 6,
        too_strong=2 + n >= 7,
    )
    return Claim(
        name="Lemma 4.2: B2 has the vector (6,1)",
        statement="Where B2 branches, its vector is no worse than (6,1).",
        joined_by="Resolving gains 1. The other branch gains N and the two clauses of z, which by"
        " the claim before this one are not in N.",
        obligations=[second],
    )
