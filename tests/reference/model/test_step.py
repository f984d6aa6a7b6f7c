from maxref.model.step import Branch, Step, child_of


def clause(*literals):
    return frozenset(literals)


FORMULA = {clause(1, 2): 3, clause(-1, 2): 1, clause(2): 1, clause(-1): 2}


def test_a_child_loses_satisfied_clauses_and_false_literals():
    assert child_of(FORMULA, Branch(assign=(1,), gain=3)) == {clause(2): 2, clause(): 2}


def test_a_branch_edits_before_it_assigns():
    branch = Branch(remove=((clause(1, 2), 2),), add=((clause(1, 3), 4),), assign=(-1,), gain=3)
    assert child_of(FORMULA, branch) == {clause(2): 2, clause(3): 4}


def test_a_clause_whose_copies_all_go_is_gone():
    assert clause(-1) not in child_of(FORMULA, Branch(remove=((clause(-1), 2),), gain=0))


def test_a_cost_of_0_is_a_cost():
    assert Step(rule="", branches=(Branch(gain=0, cost=0),)).has_cost
    assert not Step(rule="", branches=(Branch(gain=1),)).has_cost
