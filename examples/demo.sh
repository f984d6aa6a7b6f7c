#!/bin/sh
# What `make demo` runs, from the top of the clone. Every result below comes from a real run.
set -e

run() {
    printf '\n$ %s\n' "$*"
    "$@"
}

echo "1. The paper's algorithm solves a small formula. Z3 and PySAT each confirm every step."
run maxref solve --paper examples/demo.cnf

echo
echo "A step is confirmed locally on the clauses near it, or globally on the whole formula. The"
echo "cache answers a question that both solvers have answered before."

echo
echo "2. A wrong rule is caught. This is R-Rule 7 with one condition of Lemma 3.2 left out."
status=0
run maxref prove examples/rules/r7-without-a-condition.toml || status=$?
if [ "$status" -ne 1 ]; then
    echo "The wrong rule was not refuted." >&2
    exit 1
fi

cat <<'END'

3. Run `. .venv/bin/activate`, and then choose what to do next.

Audit a rule (docs/guides/audit-the-paper.md):
  maxref prove R7
Fuzz with Hypothesis (docs/guides/fuzzing.md):
  python examples/fuzz_b11.py
Test a solver, here PySAT's RC2 (docs/guides/test-your-solver.md):
  maxref fuzz --preset rc2 --stop-at-first
END
