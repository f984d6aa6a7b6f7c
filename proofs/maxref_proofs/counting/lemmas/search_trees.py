"""Search trees, in which Theorems 5.2, 5.4 and 5.5 are stated, and concrete ones to try them on.

Each node has numbered places for its children. A node of the set cover search has two, either of
which may be empty, and looks for a minimum cover of a family.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from maxref.model.clauses import Weighted
from maxref.paper.simplified.cover_rules import Family, reduced
from maxref.paper.simplified.set_cover import branches
from maxref_proofs.counting.definitions import FAMILY, FORMULA, set_size
from maxref_proofs.counting.examples import Example, formula_in
from maxref_proofs.counting.lemmas.lemma_5_1 import ABOVE_THE_THRESHOLD
from maxref_proofs.counting.lemmas.lemma_5_3 import is_simplified
from maxref_proofs.counting.lemmas.theorem_5_2_measure import AT_A_BRANCH, is_part_of
from maxref_proofs.counting.lemmas.theorem_5_2_rules import DISCARDED, TAKEN
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction
from maxref_proofs.counting.symbols import LITERAL, declare, define, for_all, new_sort, variables
from maxref_proofs.smt.terms import BOOL, INT, Function, Term, all_of, implies, ite, total

PLACES = range(2)

NODE = new_sort("Node")
has_child = declare("has_child", NODE, INT, BOOL)
below = declare("below", NODE, INT, NODE)
height = declare("height", NODE, INT)
leaves = declare("leaves", NODE, INT)
seeks_cover = declare("seeks_cover", NODE, BOOL)
family, picked = declare("family", NODE, FAMILY), declare("picked", NODE, LITERAL)

[node], [X], [s] = variables("node", NODE), variables("X", FAMILY), variables("s", LITERAL)
[F], [k, n] = variables("F", FORMULA), variables("k n", INT)


def each_child(condition: Callable[[Term], Term]) -> Term:
    return all_of(implies(has_child(node, i), condition(below(node, i))) for i in PLACES)


def _children(*conditions: Term) -> Term:
    """States that a child meets the condition for its place. There is none in a later place."""
    return all_of(
        implies(has_child(node, i), conditions[i]) if i < len(conditions) else ~has_child(node, i)
        for i in PLACES
    )


# The tree is finite, and `leaves` counts the leaves below a node.
_sum_below = total(ite(has_child(node, i), leaves(below(node, i)), 0) for i in PLACES)
is_counted = define(
    "is_counted",
    [node],
    all_of(
        [
            height(node) >= 0,
            each_child(lambda child: height(child) < height(node)),
            leaves(node) == ite(_children(), 1, _sum_below),
        ]
    ),
)

# A node of the set cover search is a leaf, reduces to a part of its family, or branches.
_first, _second = family(below(node, 0)), family(below(node, 1))
_branches = define(
    "branches_on",
    [node, X, s],
    all_of(
        [
            *AT_A_BRANCH.values(),
            set_size(X, s) >= 3,
            _children(_first == TAKEN, _second == DISCARDED),
        ]
    ),
)
_reduces = _children(is_part_of(_first, family(node)))
follows_set_cover = define(
    "follows_set_cover",
    [node],
    implies(
        seeks_cover(node),
        each_child(seeks_cover) & (_reduces | _branches(node, family(node), picked(node))),
    ),
)

# A simplified instance that Lemma 5.1 does not decide is handed to the set cover search.
needs_cover = define("needs_cover", [F, k], is_simplified(F) & ~ABOVE_THE_THRESHOLD)


def at_every_node(condition: Function) -> Term:
    return for_all([node], condition(node), on=[condition(node)])


def by_height(
    conditions: Sequence[Function], holds: Callable[[Term], Term], step: Theorem, *also: Term
) -> Theorem:
    """Derives a statement for every tree, from a step that leads from a node's children to the
    node.
    """
    given = all_of([*map(at_every_node, conditions), *also])
    here = deduce("this node is one", implies(given, all_of(met(node) for met in conditions)))
    lower = implies(given & (height(node) < n), holds(node))
    derived = induction("the height", n, lower, here, step, varying=[node], on=[height(node)])
    return derived.at(n=height(node) + 1)


# A simplified instance for which the set cover search has to branch.
_BRANCHES = formula_in(
    "(1 2 3 4)(5 6 7 8)(9 10 11 12)(1 5 9 2)(6 10 3 7)(11 4 8 12)(1 6 11 8)(2 7 12 9)(3 5 10 4)"
    + "".join(f"(-{x})" for x in range(1, 13))
)


@dataclass(frozen=True, eq=False)
class Node:
    """A node of a concrete search tree.

    It has an attribute for each function on nodes. Subtrees may be shared.
    """

    children: Sequence["Node | None"] = ()
    goal: int = 0
    vector: Sequence[int] = ()
    is_yes: bool = False
    says_yes: bool = False
    seeks_cover: bool = False
    family: tuple[tuple[frozenset[int]], ...] = ()
    picked: int = 1
    miscounted: int = 0

    def has_child(self, place: int) -> bool:
        return place < len(self.children) and self.children[place] is not None

    def below(self, place: int) -> "Node":
        return (self.has_child(place) and self.children[place]) or self

    def entry(self, place: int) -> int:
        return dict(enumerate(self.vector)).get(place, 0)

    @cached_property
    def arity(self) -> int:
        return len(self.children)

    @cached_property
    def height(self) -> int:
        return max((child.height + 1 for child in self.children if child), default=0)

    @cached_property
    def leaves(self) -> int:
        return (sum(child.leaves for child in self.children if child) or 1) + self.miscounted


def on_tree(root: Node, variables: int, ids: int, **values: object) -> Example:
    nodes = [root]
    for parent in nodes:
        nodes += {child: None for child in parent.children if child and child not in nodes}
    return Example(variables, ids, nodes, node=root, **values)


def cover_search(family: Family, ids: int) -> Node:
    """Returns the whole tree of the reference's search."""
    rows = tuple((frozenset(s for s in family if e in family[s]),) for e in range(ids))
    here = Node(seeks_cover=True, family=rows)
    if (rest := reduced(family)[0]) != family:
        return replace(here, children=[cover_search(rest, ids)])
    if all(len(elements) == 2 for elements in family.values()):
        return here
    (taken, [s]), (discarded, _) = branches(family)
    children = [cover_search(taken, ids), cover_search(discarded, ids)]
    return replace(here, children=children, picked=s)


def cover_search_for(formula: Sequence[Weighted]) -> Node:
    """Returns the tree of the set cover search for a simplified instance."""
    long = {c: held for c, (held, _) in enumerate(formula) if len(held) > 1}
    singletons = sorted({z for held in long.values() for z in held})
    family = {z: frozenset(c for c in long if z in long[c]) for z in singletons}
    return cover_search(family, len(formula))


def cover_trees() -> list[Example]:
    root = cover_search_for(_BRANCHES)
    empty = Node(seeks_cover=True, family=((frozenset(),),) * len(_BRANCHES))
    trees = [root, replace(empty, miscounted=1), _bushy(empty, 1)]
    return [on_tree(tree, 12, len(_BRANCHES)) for tree in trees]


def simplified_trees() -> list[Example]:
    root = cover_search_for(_BRANCHES)
    trees = [root, replace(root, miscounted=1000), _bushy(root, 8)]
    return [on_tree(tree, 12, len(_BRANCHES), F=tuple(_BRANCHES)) for tree in trees]


def _bushy(node: Node, depth: int) -> Node:
    """Gives the node two children at each level, both for the same problem."""
    return replace(node, children=[_bushy(node, depth - 1)] * 2) if depth else node
