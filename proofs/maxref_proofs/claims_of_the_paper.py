"""Every claim of the paper, in its order, and then the bounding rules that have rule files."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from maxref.paper.order import RULES
from maxref.rule_files.reading import read_schema
from maxref.rule_files.schema import Schema
from maxref.runtime.deadline import Deadline
from maxref_proofs.branching.lemma_prover import prove_lemma
from maxref_proofs.branching.lemmas import NO_2_2, lemmas
from maxref_proofs.results import Result
from maxref_proofs.rules import BOUNDING_FILES, schemas_of
from maxref_proofs.soundness.move_prover import prove_and_reject_variants

Proof: TypeAlias = Callable[[Deadline], Result]


# What a schema assumes beyond the rule's own condition comes from these earlier rules. Without
# R1, a clause could contain a variable twice.
_SOUNDNESS_NEEDS = {
    "R1": (),
    "R7": ("R1", "R3"),
    "B13": ("R1", "B5"),
    "B14": ("R1", "R2", "B1", "B2", "B3", NO_2_2),
}


def proofs() -> Iterator[Proof]:
    # Importing the theory builds its definitions, which a user's rule file does not need.
    from maxref_proofs.counting.claim import Claim, Prover
    from maxref_proofs.counting.lemmas import contents

    prover = Prover()

    def derived(claims: Iterable[Claim]) -> Iterator[Proof]:
        return (partial(prover.prove, claim) for claim in claims)

    yield from derived(contents.BEFORE_THE_RULES)
    vectors = {lemma.key: partial(prove_lemma, lemma) for lemma in lemmas()}
    for rule in RULES:
        yield from (partial(_soundness, rule.name, schema) for schema in schemas_of(rule.name))
        yield from derived(contents.SOUNDNESS.get(rule.name, ()))
        if rule.name in vectors:
            yield vectors[rule.name]
        yield from derived(contents.VECTORS.get(rule.name, ()))
        if rule.name == "B13":
            yield vectors[NO_2_2]
    yield vectors["simplified"]
    yield from derived(contents.SECTION_5)
    yield from (
        partial(_bounding_rule, read_schema(path)) for path in sorted(BOUNDING_FILES.glob("*.toml"))
    )


def _bounding_rule(schema: Schema, deadline: Deadline) -> Result:
    result = prove_and_reject_variants(schema, deadline)
    return replace(result, name=f"{schema.name} sound: a cut beyond the paper")


def _soundness(rule: str, schema: Schema, deadline: Deadline) -> Result:
    result = prove_and_reject_variants(schema, deadline)
    return replace(result, needs=_SOUNDNESS_NEEDS.get(rule, ("R1",)))
