"""A small MaxSAT solver that solves without maxref, and bugs to plant in it.

Run as `python planted_solver.py BUG FILE`; the bug "none" leaves it correct.
"""

import os
import sys
import time

BUGS = {
    "deep-rule": "wrong-optimum",
    "duplicates-merged": "wrong-optimum",
    "weights-32-bit": "wrong-optimum",
    "cost-in-a-double": "cost-mismatch",
    "top-is-soft": "violated-hard-clause",
    "empty-soft-is-hard": "wrong-unsat",
    "unused-variables-left-out": "incomplete-answer",
    "tautology-sets-both": "malformed-answer",
    "unsat-exits-30": "wrong-exit-code",
    "empty-clause-aborts": "crash",
    "only-hard-hangs": "timeout",
}


def command(bug):
    import shlex

    # Starting without site-packages is several times faster.
    return shlex.join([sys.executable, "-I", "-S", __file__, bug]) + " {}"


def parse(text):
    """The number of variables, and (weight, literals) pairs in which a hard weight is None."""
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "c"]
    header = rows.pop(0) if rows and rows[0][0] == "p" else ["p", "wcnf", "0"]
    if header[1] == "cnf":
        rows = [["1", *row] for row in rows]
    top = int(header[4]) if header[4:] else float("inf")
    clauses = [
        (None if w == "h" or int(w) >= top else int(w), [int(z) for z in c[:-1]]) for w, *c in rows
    ]
    return max([int(header[2]), *(abs(z) for _, c in clauses for z in c)]), clauses


def best(variables, clauses):
    """An optimal assignment or None, by a truth table in which each assignment is one bit."""
    if variables > 16:
        return best_by_rc2(variables, clauses)
    rows = 1 << variables
    everything, true = (1 << rows) - 1, {}
    for x in range(1, variables + 1):
        column, width = (1 << (1 << (x - 1))) - 1, 1 << x
        while width < rows:
            column, width = column | column << width, 2 * width
        true[x], true[-x] = column, everything ^ column
    allowed, cost_bits = everything, [0] * 80
    for weight, literals in clauses:
        falsified = everything
        for z in literals:
            falsified &= true[-z]
        if weight is None:
            allowed &= ~falsified
        for place in range((weight or 0).bit_length()):
            at, carry = place, falsified if weight >> place & 1 else 0
            while carry:
                cost_bits[at], carry, at = cost_bits[at] ^ carry, cost_bits[at] & carry, at + 1
    for bit in reversed(cost_bits):
        allowed = allowed & ~bit or allowed
    row = allowed & -allowed
    return [x if true[x] & row else -x for x in range(1, variables + 1)] if allowed else None


def best_by_rc2(variables, clauses):
    if sys.flags.no_site:
        import site

        site.main()
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    if any(weight is None and not literals for weight, literals in clauses):
        return None
    wcnf = WCNF()
    for weight, literals in clauses:
        if literals and weight != 0:
            wcnf.append(sorted(set(literals)), weight=weight)
    with (RC2Stratified if wcnf.soft else RC2)(wcnf, adapt=True, exhaust=True, minz=True) as rc2:
        model = rc2.compute()
    true = set(model or ())
    return None if model is None else [x if x in true else -x for x in range(1, variables + 1)]


def b11_is_first(clauses):
    # Only to save time: once B2 is past, every variable occurs 4 or 5 times.
    occurrences = [abs(z) for _, literals in clauses for z in literals]
    if not all(occurrences.count(x) in (4, 5) for x in occurrences):
        return False
    if any(weight != 1 for weight, _ in clauses):
        return False
    from maxref import first_step

    step = first_step([literals for _, literals in clauses])
    return step is not None and step.rule == "B11"


def as_misread(bug, clauses):
    if bug == "deep-rule" and b11_is_first(clauses):
        return clauses[:1]
    if bug == "duplicates-merged":
        soft = {frozenset(c): w for w, c in clauses if w is not None}
        return [(w, c) for w, c in clauses if w is None] + [(w, c) for c, w in soft.items()]
    if bug == "weights-32-bit":
        return [(w and w % 2**32, c) for w, c in clauses]
    if bug == "top-is-soft":
        return [(2**70 if w is None else w, c) for w, c in clauses]
    if bug == "empty-soft-is-hard":
        return [(w if c else None, c) for w, c in clauses]
    return clauses


def answer(bug, text):
    """The output and the exit code."""
    variables, clauses = parse(text)
    if bug == "empty-clause-aborts" and any(not literals for _, literals in clauses):
        os.abort()
    if bug == "only-hard-hangs" and clauses and all(weight is None for weight, _ in clauses):
        time.sleep(600)
    model = best(variables, as_misread(bug, clauses))
    if model is None:
        return "s UNSATISFIABLE\n", 30 if bug == "unsat-exits-30" else 20
    cost = sum(w or 0 for w, literals in clauses if not set(model) & set(literals))
    if bug == "cost-in-a-double":
        cost = int(float(cost))
    if bug == "unused-variables-left-out":
        model = [z for z in model if any(z in c or -z in c for _, c in clauses)]
    if bug == "tautology-sets-both":
        model += [z for _, c in clauses for z in c if -z in c]
    return f"c planted\no {cost}\ns OPTIMUM FOUND\nv {' '.join(map(str, model))}\n", 30


if __name__ == "__main__":
    with open(sys.argv[2]) as file:  # noqa: PTH123 (pathlib would double the start-up time)
        output, code = answer(sys.argv[1], file.read())
    print(output, end="")
    sys.exit(code)
