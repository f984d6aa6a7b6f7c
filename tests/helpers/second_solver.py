"""cvc5, which decides the obligations that Z3 has decided, as an independent check."""

from functools import cache

import cvc5


@cache
def cvc5_answer(script):
    """With a limit on its steps, not on time, so that the answer is the same everywhere."""
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", "5000000")
    solver.setOption("fresh-binders", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    answers = []
    while not (instruction := parser.nextCommand()).isNull():
        answers.append(instruction.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).split()[0]
