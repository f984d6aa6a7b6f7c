"""A sequence of calls as a C program, which checks the answers without maxref."""

from collections.abc import Iterator, Mapping

from maxref.model.clauses import in_order, is_tautology
from maxref_checks.generators.call_sequence import CallSequence, Instance

_START = r"""/* Link this with an IPAMIR solver. It exits with 0 if every answer is right. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif
void *ipamir_init(void), ipamir_release(void *);
void ipamir_add_hard(void *, int32_t), ipamir_assume(void *, int32_t);
void ipamir_add_soft_lit(void *, int32_t, uint64_t);
int ipamir_solve(void *);
uint64_t ipamir_val_obj(void *);
int32_t ipamir_val_lit(void *, int32_t);
#ifdef __cplusplus
}
#endif

static int wrong, done;
void fail_unless_done(void) { if (!done) _Exit(1); } /* A solver may call exit(0). */

#define CHECK(claim) check(claim, __LINE__, #claim)
int check(int is_true, int line, const char *claim) {
  if (!is_true) wrong = 1, fprintf(stderr, "line %d fails: %s\n", line, claim);
  return is_true;
}
"""
_TO_SOLVE = """
int status(void *s) {
  int result = ipamir_solve(s);
  if (result == 40) fputs("declined, so the rest is not checked\\n", stderr), _Exit(wrong ? 1 : 2);
  return result;
}
"""
_TO_READ_A_MODEL = """
/* What variable x costs in the model. It may lack a value only if both cost the same. */
uint64_t paid(void *s, int32_t x, uint64_t if_true, uint64_t if_false) {
  int32_t value = ipamir_val_lit(s, x);
  CHECK(ipamir_val_lit(s, -x) == value);
  CHECK(value == x || value == -x || (value == 0 && if_true == if_false));
  return value == x ? if_true : if_false;
}

int holds(void *s, int32_t lit) { return ipamir_val_lit(s, abs(lit)) == lit; }
"""


def c_program(sequence: CallSequence, optima: Mapping[int, int | None]) -> str:
    """`optima` has the optimal cost, or None, for the number of each call that gives an answer."""
    calls = _statements(sequence, optima)
    statements = "atexit(fail_unless_done);", *calls, "done = 1;", "return wrong;"
    body = "".join(f"  {statement}\n" for statement in statements)
    helpers = _TO_SOLVE if optima else ""
    if any(cost is not None for cost in optima.values()):
        helpers += _TO_READ_A_MODEL
    return f"{_START}{helpers}\nint main(void) {{\n{body}}}\n"


def _statements(sequence: CallSequence, optima: Mapping[int, int | None]) -> Iterator[str]:
    alive: dict[int, str] = {}
    made = 0
    for number, call in enumerate(sequence.calls, start=1):
        if call.solver not in alive:
            made += 1
            alive[call.solver] = f"s{made}"
            yield f"void *s{made} = ipamir_init();"
        s, cost = alive[call.solver], optima.get(number)
        if call.name == "add_hard":
            yield " ".join(f"ipamir_add_hard({s}, {z});" for z in (*call.literals, 0))
        elif call.name == "add_soft_lit":
            yield f"ipamir_add_soft_lit({s}, {call.literals[0]}, {_unsigned(call.weight)});"
        elif call.name == "assume":
            yield f"ipamir_assume({s}, {call.literals[0]});"
        elif call.name == "release":
            yield f"ipamir_release({alive.pop(call.solver)});"
        elif cost is not None:
            checks = _checks(s, sequence.instances[number], cost)
            yield f"if (CHECK(status({s}) == 30)) {{" if call.name == "solve" else "if (!wrong) {"
            yield from (f"  CHECK({check});" for check in checks)
            yield "}"
        elif call.name == "solve":
            yield f"CHECK(status({s}) == 20);"
    yield from (f"ipamir_release({s});" for s in alive.values())


def _checks(s: str, instance: Instance, cost: int) -> Iterator[str]:
    yield f"ipamir_val_obj({s}) == {_unsigned(cost)}"
    costs = {x: ", ".join(map(_unsigned, instance.costs_of(x))) for x in instance.variables}
    if terms := [f"paid({s}, {x}, {both})" for x, both in costs.items()]:
        yield f"{' + '.join(terms)} == {_unsigned(cost)}"
    for clause in instance.problem().hard:
        if not is_tautology(clause):
            yield " || ".join(f"holds({s}, {z})" for z in in_order(clause))


def _unsigned(number: int) -> str:
    return f"{number}u" if number >= 2**63 else str(number)
