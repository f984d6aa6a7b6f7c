"""The likely cause of a line that a DIMACS file cannot hold."""

import re

# By the first pattern that is found in a line which cannot be read.
_CAUSES = {
    r"^\*|^(min|max|soft):|\bx\d+ .*=.*;": "this looks like OPB, and only CNF and WCNF are read",
    r"^[{]": "this looks like JSON or a trace; the formula comes first",
    r"^<[!?a-z]": "this looks like a web page, and not like the file that it offers",
    r"^version \S*git-lfs": "this is a Git LFS pointer, and not the file that it stands for",
    r"^(s [a-z]|[ov] -?\d)": "this looks like a solver's output; the formula comes first",
    r"^(#|//|;)": "a comment starts with 'c'",
    r"\s0\s+(c\b|#|//|%)": "a comment needs a line of its own, which starts with 'c'",
    r"[<>]=|^p (w?cnf\+|w?knf)|^k \d": "cardinality constraints are not supported; use clauses",
    r"^x ?-?\d+( -?\d+)* 0$": "XOR constraints are not supported; use clauses",
    r"^[ae] \d": "quantifiers are not supported",
    r"^o\d+ |^p mcnf": "several objectives are not supported",
    r"^wcnf \d+ \d+": "if this is the header, the 'p' before it is missing",
    r"^p (edge|col)": "this is a graph, and not a formula",
    r"^p cnf \d+ \d+ \d+$": "a header with a top starts with 'p wcnf'",
    r"^\d{1,3}([.,]\d{3})+ ": "weights are whole numbers, with no mark for thousands",
    r"^(?=.*([][();]|,\s*0\W*$))[][(),;\dh -]+$": "numbers are separated by spaces alone",
    r"(^|\s)[-+]?\d*([.,/]|\de)[-+\de]+(\s|$)": "weights and literals are whole numbers",
    r"[~!¬]\w|\bx\d": "a literal is a number, with a minus sign if it is negated",
}


def likely_cause(line: str) -> str:
    """The end of a message about a line that cannot be read. It may be empty."""
    ends = " ".join((line if len(line) < 400 else f"{line[:200]} {line[-200:]}").lower().split())
    return next((f"; {cause}" for sign, cause in _CAUSES.items() if re.search(sign, ends)), "")
