"""Where the paper justifies each step, by the step's label. Text only, so a checker may read it."""

UNNAMED = "unnamed"  # The label of a record that has none.
LEMMAS = {
    "K1": "Section 2, kernel rule 1",
    "K2": "Section 2, kernel rule 2",
    **{f"R{i}": f"Section 3, R-Rule {i}" for i in range(1, 6)},
    "R6": "Lemma 3.1",
    "R7": "Lemma 3.2",
    **{f"B{i}": f"Lemma 4.{i}" for i in range(1, 15)},
    "Lemma 5.1": "Lemma 5.1",
    "set cover": "Lemma 5.3",
    "k <= 1": "Figure 2, step 2",
}


def lemma_of(label: str) -> str:
    return LEMMAS.get(label, "not in the paper")
