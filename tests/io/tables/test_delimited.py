"""Separators, comments and quotes, where the cells could mislead."""

import csv
import io
import random

import pytest

from sdcd.io.tables import delimited
from sdcd.io.tables.reading import read_table

PROSE = ["I went from A to B", "on time, as ever", "to, from, date", "see a|b|c", "room 12 is free"]
TABLES = {
    "bars": [[f"G{i}|{7150 + i}", f"G{i + 1}|{7151 + i}", "2020"] for i in range(9)],
    "more bars": [[f"sp|P{i}|A", f"sp|P{i + 1}|B", str(i)] for i in range(9)],
    "prose": [["Ann", "Bo", str(i), PROSE[i % 5]] for i in range(15)],
    "the same prose": [["Ann", "Bo", str(i), "a call from Ann to Bo"] for i in range(9)],
    "prose of two lines": [["Ann", "Bo", str(i), "Hi,\nfrom me to you\n# Ps"] for i in range(9)],
    "surnames first": [["Lee, Ann", "Chan, Bo", str(i)] for i in range(9)],
    "decimal commas": [["a", "b", str(i), "1,5", "2,5"] for i in range(9)],
}


def as_text(rows, **style):
    text = io.StringIO()
    csv.writer(text, **style).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("kind", TABLES)
def test_cells_do_not_decide_the_delimiter(save, kind, has_header, delimiter):
    rows = TABLES[kind]
    header = [["caller", "callee", "when", "note", "more"][: len(rows[0])]] * has_header
    table = read_table(save(as_text(header + rows, delimiter=delimiter)))
    assert table.to_numpy().tolist() == rows


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_two_columns_of_names_with_bars(save, delimiter):
    rows = [row[:2] for row in TABLES["bars"]]
    assert read_table(save(as_text(rows, delimiter=delimiter))).to_numpy().tolist() == rows


@pytest.mark.parametrize("delimiter", [";", "\t", "|"])
def test_a_list_in_every_row_under_an_unknown_header(save, delimiter):
    rows = [["caller", "callee", "when", "tags"], *[["a", "b", "1", "x,y,z"]] * 5]
    assert read_table(save(as_text(rows, delimiter=delimiter))).to_numpy().tolist() == rows[1:]


@pytest.mark.filterwarnings("ignore:line . starts with")
@pytest.mark.parametrize("name", ["# 1 Club", "% Arabica", "## x"])
@pytest.mark.parametrize("above", ["", "# an export\n", "source,target,time\n"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_whole_row_is_no_comment(save, name, above, place):
    rows = [["a", "b", "1"], ["b", "c", "2"]]
    rows.insert(place, [name, "a", "1"])
    assert read_table(save(above + as_text(rows))).to_numpy().tolist() == rows


@pytest.mark.parametrize("comment", ["# so far, so good, then", "# 17,23,1", "#", '% 5" disks,"'])
def test_comments_among_the_rows_are_skipped(save, comment):
    with pytest.warns(UserWarning, match="skipped 1 comment.*line 3"):
        table = read_table(save(f"source,target,time\n1,2,1\n{comment}\n2,3,1\n"))
    assert table.index.tolist() == [2, 4]


@pytest.mark.filterwarnings("ignore:.*fewer than")
@pytest.mark.parametrize("seed", range(5))
def test_ragged_rows_of_several_lines_keep_their_cells_and_lines(save, monkeypatch, seed):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 150)
    rng, text, expected = random.Random(seed), "source,target,time,note\n", {}
    for _ in range(300):
        row = [rng.choice(["a", 'b, "c"', "d\n\ne"]), "f", "1", "x\ny"][: rng.choice([3, 4, 4])]
        expected[text.count("\n") + 1] = [*row, ""][:4]
        text += as_text([row], lineterminator="\n") + rng.choice(["", "", "\n", " \n", ",,,,,\n"])
    table = read_table(save(text))
    assert list(zip(table.index, table.to_numpy().tolist(), strict=True)) == list(expected.items())


@pytest.mark.parametrize("text", ['a, "b,  ""c""", 1\n', ' a   "b,  ""c"""\t1 \n'])
def test_spaces_before_a_quote_go_and_those_within_stay(save, text):
    assert read_table(save(text * 2)).to_numpy().tolist() == [["a", 'b,  "c"', "1"]] * 2


@pytest.mark.parametrize("rest", ["", 'c,d,1\n"e,f,1\n', "c,d,1\n" * 100])
@pytest.mark.parametrize("row", ['"a,b,1\n', 'a,b,"1\n'])
def test_a_stray_quote_swallows_no_rows(save, monkeypatch, row, rest):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 100)
    with pytest.raises(ValueError, match="line 4 opens a double quote"):
        read_table(save(f"# log\nsource,target,time\na,b,1\n{row}{rest}"))


@pytest.mark.filterwarnings("ignore:the file is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["Ödön Åsa", "É", "£5", "§é"])
@pytest.mark.parametrize("n_rows", [1, 3, 500])
def test_names_unlike_prose_keep_their_letters(save, encoding, name, n_rows):
    rows = [[f"{name}{i}", name, str(i)] for i in range(n_rows)]
    assert read_table(save(as_text(rows).encode(encoding))).to_numpy().tolist() == rows
