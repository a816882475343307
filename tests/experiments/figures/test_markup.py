from sdcd.experiments.figures.markup import latex_text, markdown_table


def test_a_cell_cannot_break_a_markdown_table():
    assert markdown_table(["a|b"], [["c\nd"]]) == "| a\\|b |\n| --- |\n| c d |\n"


def test_latex_prints_a_name_as_typed():
    assert latex_text(r"my_1 & $\x^") == r"my\_1 \& \$\textbackslash{}x\textasciicircum{}"
