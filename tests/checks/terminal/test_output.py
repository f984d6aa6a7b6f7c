from maxref_checks.terminal.output import table_lines


def test_numbers_are_aligned_right_and_words_left():
    lines = table_lines(["rule", "applied"], [["R1", 1200], ["set cover", 3], ["B1", ""]])
    assert list(lines) == ["rule       applied", "R1            1200", "set cover        3", "B1"]


def test_a_narrow_terminal_folds_the_widest_column_and_loses_no_word():
    lines = table_lines(["n", "reason"], [[1, "the hard clauses cannot all hold"]], width=20)
    assert list(lines) == ["n  reason", "1  the hard clauses", "   cannot all hold"]


def test_a_cell_can_neither_steer_the_terminal_nor_forge_a_row():
    assert list(table_lines(["rule"], [["\x1b[2J\nR1"]])) == ["rule", "\\x1b[2J\\nR1"]
