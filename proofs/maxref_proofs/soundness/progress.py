"""Proves that a reduction removes a variable and adds none, so that it cannot go on for ever."""

from maxref.rule_files.schema import Schema, Setting
from maxref.runtime.deadline import Deadline
from maxref_proofs.smt.solvers import as_smt2, is_satisfiable, taking_turns
from maxref_proofs.smt.terms import any_of
from maxref_proofs.soundness.encoding import Encoding, memberships
from maxref_proofs.soundness.fitting import fits


@taking_turns()
def removes_a_variable(schema: Schema, deadline: Deadline) -> dict[str, str] | None:
    """Returns the obligations that show it of the named variables, or None if they may all stay."""
    [branch] = schema.branches
    if isinstance(branch, Setting):
        return {} if not branch.then and any(s.is_literal for s in branch.true) else None
    if schema.fresh:
        return None
    encoding = Encoding(schema)
    added = [encoding.part(symbol) for pattern in branch.after for symbol in pattern]
    none_goes = [
        ~owner.contains[x]
        | any_of([encoding.in_rest[x] > 0, encoding.in_rest[-x] > 0, *memberships(added, x, -x)])
        for x, owner in enumerate(encoding.named.values(), 1)
    ]
    all_soft = [~is_there for is_there in encoding.in_hard_rest.values()]
    script = as_smt2([*fits(encoding), *all_soft, *none_goes])
    return None if is_satisfiable(script, deadline) else {"a variable is removed": script}
