"""Theorem 5.5, for any bound and any vectors: a search tree gives the right answer, and is small.

A node has `arity` children, and its step promises to lower the goal by `entry` in each. A node
without children is an *end*: a leaf, or a formula that the last case decides by its own search.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from maxref.model import notation
from maxref.paper.order import BRANCHINGS
from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.examples import Example
from maxref_proofs.counting.lemmas.search_trees import (
    NODE,
    Node,
    at_every_node,
    below,
    by_height,
    height,
    leaves,
    on_tree,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction, unfolded
from maxref_proofs.counting.symbols import declare, define, for_all, recursive, variables
from maxref_proofs.smt.terms import (
    BOOL,
    FALSE,
    INT,
    REAL,
    Function,
    Term,
    all_of,
    implies,
    integer,
    ite,
    power,
    rational,
    real,
    total,
)

[node] = variables("node", NODE)
i, j, n, overshoot = variables("i j n overshoot", INT)
x, r1, r2, r3, before = variables("x r1 r2 r3 before", REAL)
bound, inverse, of_an_end = variables("bound inverse of_an_end", REAL)
[so_far], [earlier] = variables("so_far", INT), variables("earlier", BOOL)

arity, goal = declare("arity", NODE, INT), declare("goal", NODE, INT)
entry = declare("entry", NODE, INT, INT)
is_yes, says_yes = declare("is_yes", NODE, BOOL), declare("says_yes", NODE, BOOL)

# x^n, and 1 if n is negative.
raised = recursive("raised", [x, n], start=rational(1), previous=before, step=x * before)
_LAST = below(node, j - 1)


def _each_child(condition: Term) -> Term:
    return for_all([i], implies((i >= 0) & (i < arity(node)), condition), on=[below(node, i)])


def _in_some_child(holds: Function) -> Function:
    name = f"{holds.name()}.in_some_child"
    return recursive(name, [node, j], start=FALSE, previous=earlier, step=earlier | holds(_LAST))


is_finite = define(
    "is_finite", [node], (height(node) >= 0) & _each_child(height(below(node, i)) < height(node))
)

_some_child_is_yes, _some_child_says_yes = _in_some_child(is_yes), _in_some_child(says_yes)
steps_soundly = define(
    "steps_soundly",
    [node],
    implies(arity(node) > 0, is_yes(node) == _some_child_is_yes(node, arity(node))),
)
answers = define(
    "answers",
    [node],
    says_yes(node) == ite(arity(node) > 0, _some_child_says_yes(node, arity(node)), is_yes(node)),
)


def _answering_trees() -> list[Example]:
    yes, no = Node(is_yes=True, says_yes=True), Node()
    wrong = replace(no, says_yes=True)
    trees = [replace(yes, children=[no, yes]), wrong, replace(wrong, children=[yes]), Loop()]
    return [on_tree(tree, 1, 2) for tree in trees]


class Loop(Node):
    """A node that is its own child: it says yes, and has leaves, for no reason."""

    height, arity, leaves = 0, 1, 2

    def __init__(self) -> None:
        super().__init__(says_yes=True, vector=(0,))


@claim(
    "Theorem 5.5: the search gives the right answer",
    "Take a finite tree whose steps are sound, and whose ends are decided rightly. If each other"
    " node says yes just when one of its children does, then every node has the right answer.",
    given={
        "a finite tree": at_every_node(is_finite),
        "sound steps": at_every_node(steps_soundly),
        "the answers being passed up": at_every_node(answers),
    },
    goal=says_yes(node) == is_yes(node),
    too_strong={"always no": ~says_yes(node)},
    examples=_answering_trees,
)
def the_answer(statement: Term) -> Theorem:
    def holds(at: Term) -> Term:
        return says_yes(at) == is_yes(at)

    children = _each_child(holds(below(node, i)))
    agree = _some_child_says_yes(node, j) == _some_child_is_yes(node, j)
    some_child = induction(
        "the first children",
        j,
        implies(children & (j <= arity(node)), agree),
        unfolded(_some_child_says_yes(node, j)),
        unfolded(_some_child_is_yes(node, j)),
    )
    step = deduce(
        "a node",
        implies(all_of([steps_soundly(node), answers(node), children]), holds(node)),
        some_child.at(j=arity(node)),
    )
    return deduce(
        "the answer", statement, by_height([is_finite, steps_soundly, answers], holds, step)
    )


_leaves_of = recursive(
    "leaves_of", [node, j], start=integer(0), previous=so_far, step=so_far + leaves(_LAST)
)
# Σ bound^-entry over the first children. It is at most 1 just if the bound is at least the
# branching number.
_share = recursive(
    "share",
    [inverse, node, j],
    start=rational(0),
    previous=before,
    step=before + raised(inverse, entry(node, j - 1)),
)
adds_up = define(
    "adds_up", [node], implies(arity(node) > 0, leaves(node) == _leaves_of(node, arity(node)))
)
_ends_small = implies(arity(node) <= 0, real(leaves(node)) <= raised(of_an_end, goal(node)))
_IN_ITS_PLACE = all_of(
    [
        goal(below(node, i)) <= goal(node) - entry(node, i),
        entry(node, i) >= 0,
        entry(node, i) <= goal(node) + overshoot,
    ]
)
_falls = define("falls", [node, overshoot], _each_child(_IN_ITS_PLACE))(node, overshoot)
_meets_the_bound = _share(inverse, node, arity(node)) <= 1
_NUMBERS = all_of([of_an_end >= 1, of_an_end <= bound, bound * inverse == 1, overshoot >= 0])


def _everywhere(condition: Term) -> Term:
    return for_all([node], condition, on=[arity(node)])


def _is_small(at: Term, base: Term = bound) -> Term:
    return real(leaves(at)) <= raised(base, goal(at) + overshoot)


def _growing_trees() -> list[Example]:
    """The first takes a (3,2)-branching at each goal from 30 down to 3, under the bound 4/3."""
    by_goal = [Node(goal=k) for k in range(3)]
    for k in range(3, 31):
        by_goal.append(Node([by_goal[k - 3], by_goal[k - 2]], goal=k, vector=(3, 2)))
    small, large = by_goal[0], by_goal[-1]
    trees = [
        large,
        replace(large, miscounted=10_000),
        replace(small, miscounted=10),
        Node([large], goal=3, vector=(0,)),
        Node([small] * 2, goal=1, vector=(1, 1)),
        Loop(),
    ]
    numbers = {"bound": Fraction(4, 3), "inverse": Fraction(3, 4), "of_an_end": 1, "overshoot": 0}
    examples = [on_tree(tree, 1, 2, **numbers) for tree in trees]
    return [*examples, on_tree(large, 1, 2, **numbers | {"bound": 1})]


@claim(
    "Theorem 5.5",
    "Take any bound b >= 1, and a finite tree in which each step lowers the goal k by a vector"
    " whose branching number is at most b, and whose entries are at most k + c. If each end has at"
    " most a^k leaves, where 1 <= a <= b, then the tree has at most b^(k + c) leaves.",
    given={
        "the numbers being so": _NUMBERS,
        "a finite tree": at_every_node(is_finite),
        "the leaves adding up": at_every_node(adds_up),
        "small ends": _everywhere(_ends_small),
        "the vectors": _everywhere(_falls),
        "the branching numbers": _everywhere(_meets_the_bound),
    },
    goal=_is_small(node),
    too_strong={"1.3 for 4/3": _is_small(node, bound * rational("0.975"))},
    examples=_growing_trees,
)
def the_leaves(statement: Term) -> Theorem:
    here = goal(node) + overshoot
    most, share = raised(bound, here), _share(inverse, node, j)
    children = _each_child(_is_small(below(node, i)))
    last, last_share = entry(node, j - 1), raised(inverse, entry(node, j - 1))
    first_children = induction(
        "the leaves of the first children",
        j,
        implies(
            all_of([_NUMBERS, _falls, children, j <= arity(node)]),
            real(_leaves_of(node, j)) <= share * most,
        ),
        unfolded(_leaves_of(node, j)),
        unfolded(share),
        _grows().at(x=bound, i=goal(_LAST) + overshoot, n=here - last),
        _splits().at(n=here, j=last),
        deduce("a sum times x", implies(r3 == r1 + r2, r3 * x == r1 * x + r2 * x)).at(
            r3=share, r1=_share(inverse, node, j - 1), r2=last_share, x=most
        ),
        deduce("0 times x", implies(r3 == 0, r3 * x == 0)).at(r3=share, x=most),
    )
    at_the_node = [_NUMBERS, adds_up(node), _ends_small, _falls, _meets_the_bound]
    step = deduce(
        "a node",
        implies(all_of([*at_the_node, children]), _is_small(node)),
        first_children.at(j=arity(node)),
        _times().at(r1=_share(inverse, node, arity(node)), r2=rational(1), x=most),
        _grows().at(x=bound, i=goal(node), n=here),
        _grows().at(x=bound, i=here, n=here),
        _a_larger_base().at(r1=of_an_end, r2=bound, n=goal(node)),
    )
    given = [_NUMBERS, *map(_everywhere, (_ends_small, _falls, _meets_the_bound))]
    return deduce(
        "Theorem 5.5", statement, by_height([is_finite, adds_up], _is_small, step, *given)
    )


def _times() -> Theorem:
    return deduce("times x >= 0", implies((r1 <= r2) & (x >= 0), r1 * x <= r2 * x))


def _grows() -> Theorem:
    once_more = deduce("times x >= 1", implies((x >= 1) & (r1 >= 1), x * r1 >= r1))
    once_more = once_more.at(r1=raised(x, n - 1))
    at_least_1 = induction(
        "x^n >= 1", n, implies(x >= 1, raised(x, n) >= 1), unfolded(raised(x, n)), once_more
    )
    return induction(
        "x^n grows with n",
        n,
        implies(x >= 1, (raised(x, i) >= 1) & implies(i <= n, raised(x, i) <= raised(x, n))),
        at_least_1.at(n=i),
        at_least_1.at(n=n - 1),
        unfolded(raised(x, n)),
        unfolded(raised(x, i)),
        once_more,
    )


def _a_larger_base() -> Theorem:
    factors = all_of([r1 >= 1, r1 <= r2, x >= 1, x <= r3])
    return induction(
        "x^n grows with x",
        n,
        implies((r1 >= 1) & (r1 <= r2), raised(r1, n) <= raised(r2, n)),
        unfolded(raised(r1, n)),
        unfolded(raised(r2, n)),
        _grows().at(x=r1, i=n - 1),
        deduce("larger factors", implies(factors, r1 * x <= r2 * r3)).at(
            x=raised(r1, n - 1), r3=raised(r2, n - 1)
        ),
    )


def _splits() -> Theorem:
    """Derives that bound^(n - j) = inverse^j · bound^n."""
    one_less = all_of([bound * inverse == 1, bound * r1 == r2 * x, r3 == inverse * r2])
    return induction(
        "dividing by a power",
        j,
        implies(
            all_of([bound * inverse == 1, j >= 0, j <= n]),
            raised(bound, n - j) == raised(inverse, j) * raised(bound, n),
        ),
        unfolded(raised(inverse, j)),
        unfolded(raised(bound, n - (j - 1))),
        deduce("dividing once", implies(one_less, r1 == r3 * x)).at(
            r1=raised(bound, n - j),
            r2=raised(inverse, j - 1),
            r3=raised(inverse, j),
            x=raised(bound, n),
        ),
        deduce("1 times x", implies(r3 == 1, r3 * x == x)).at(
            r3=raised(inverse, j), x=raised(bound, n)
        ),
    )


IS_THE_ROOT = power(x, 3) == x + 1

_PROMISED = sorted({tuple(sorted(v, reverse=True)) for rule in BRANCHINGS for v in rule.vectors})
# The paper says that each of these has the root of (3,2).
EXACT = ((3, 2), (5, 1), (8, 4, 2), (6, 5, 2), (5, 4, 3))


def excess(vector: Sequence[int]) -> Term:
    """Returns Σ x^-d - 1, times the highest power of x."""
    highest = max(vector)
    return total(power(x, highest - d) for d in vector) - power(x, highest)


_PARTS = {
    **{notation.vector(v): excess(v) == 0 if v in EXACT else excess(v) < 0 for v in _PROMISED},
    "the decimals": (x > rational("1.3247")) & (x < rational("1.3248")),
}
_WEAKER = [(*vector[:-1], vector[-1] - 1) for vector in _PROMISED]


@claim(
    "Theorem 5.5: every root is at most that of x^3 = x + 1",
    "For the real x with x^3 = x + 1 and each promised vector, the sum of x^-d is at most 1. Five"
    " vectors meet it exactly, and 1.3247 < x < 1.3248.",
    given={"x^3 = x + 1": IS_THE_ROOT},
    goal=all_of(_PARTS.values()),
    too_strong={
        **{notation.vector(vector): excess(vector) <= 0 for vector in _WEAKER},
        "x < 1.32471": x < rational("1.32471"),
    },
    examples=None,
)
def roots(statement: Term) -> Theorem:
    parts = [deduce(label, implies(IS_THE_ROOT, part)) for label, part in _PARTS.items()]
    return deduce("all the vectors", statement, *parts)
