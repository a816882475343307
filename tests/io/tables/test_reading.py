"""A file as people really save it gives the same network as a clean one."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import random
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io import limits
from sdcd.io.tables import delimited
from sdcd.io.tables.reading import read_table

CLEAN = "source,target,time,weight\nZoë,007,1,1.5\n7,NA,1,2\n007,7,3,0.25\n"
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
EDGES = {(0, "007", "Zoë"): 1.5, (0, "7", "NA"): 2, (1, "007", "7"): 0.25}
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "mixed line ends": HEADER.replace("\n", "\r") + BODY.replace("\n", "\r\n"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": CLEAN.replace(",", "  \t "),
    "spaces": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "separator hint": "sep=:\n" + CLEAN.replace(",", ":"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "untidy header": " SOURCE , Target,Time (s) ,WEIGHT\n" + BODY,
    "commented header": "# made by hand\n# " + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,,\n \n"),
    "title": "Contacts, term 2\nExported 2024-01-05,,,\n\n" + CLEAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "unsorted": HEADER + "".join(reversed(ROWS)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_same_network(read, edges_of, form):
    network = read(SAVED_AS[form])
    assert edges_of(network) == EDGES
    assert (network.nodes, network.times.tolist()) == (["007", "7", "NA", "Zoë"], [1, 3])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.encode("cp1252"), "Windows-1252; if 'Zoë' on line 2"),
        (HEADER + ROWS[0] + HEADER + "".join(ROWS[1:]), "line 3 repeats the header"),
        (CLEAN + "# Zoë,7,1,1\n", "comment.*line 5"),
        (CLEAN + '# 7,NA,1,1\n% late, "odd, rows, follow\n', "2 comment.*line 5"),
        (HEADER.replace("\n", ",note\n") + BODY, "fewer than 5 cells, the first on line 2"),
    ],
)
def test_what_is_assumed_or_skipped_is_announced(read, edges_of, content, note):
    with pytest.warns(UserWarning, match=note):
        assert edges_of(read(content)) == EDGES


def test_other_code_pages_must_be_named(read):
    content = b"source,target,time\n" + "Илья,Юлия,1".encode("cp1251")
    with pytest.raises(ValueError, match=r"line 2 .* encoding="):
        read(content)
    assert read(content, encoding="cp1251").nodes == ["Илья", "Юлия"]


@pytest.mark.filterwarnings("error")
def test_hashtags_and_quoted_names_are_nodes(read):
    network = read('source,target,time\n#py,#rs,1\n"Lee, ""Ann""","two\nlines",1\n')
    assert network.nodes == ["#py", "#rs", 'Lee, "Ann"', "two\nlines"]


@pytest.mark.parametrize("delimiter", [",", "\t", "|", " "])
@pytest.mark.parametrize("last_name", ["plain", "two\nlines"])
def test_random_cells_written_by_the_csv_module_come_back(save, monkeypatch, delimiter, last_name):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 200)
    rng = random.Random(0)
    names = ["".join(rng.choices('ab",|é', k=4)) + rng.choice(["", " x"]) for _ in range(200)]
    rows = [[name, "1", rng.choice(names)] for name in names] + [[last_name, "1", "a"]] * 30
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([["source", "time", "target"], *rows])
    assert read_table(save(text.getvalue())).to_numpy().tolist() == rows


@pytest.mark.parametrize("quote", ["", '"'])
def test_line_numbers_count_every_line_across_chunks(save, monkeypatch, quote):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 100)
    rows = "".join(f"{quote}a{quote},b,{line}\n\n" for line in range(4, 200, 2))
    table = read_table(save("# comment\n\nsource,target,time\n" + rows))
    assert table.index.tolist() == table["time"].astype(int).tolist() == list(range(4, 200, 2))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "a,b,1,2,3\n", "line 5 has 5 cells where 4"),
        (CLEAN + ",b,1,2\n", "line 5: column 'source' is empty"),
        (CLEAN + "a,b,soon,2\n", "line 5: column 'time' holds 'soon'"),
        (CLEAN + "a,b,1,nan\na,b,1,inf\n", "line 5: .* finite .*2 bad rows; the next is line 6"),
        (CLEAN + '"a,b,1,2\nc,d,1,2\n', "line 5 opens a double quote"),
        (BODY + HEADER, "header comes later, on line 4"),
        ("1 2\n1 2 1600000000\n2 3 1600000000\n", "line 1 has 2 cells"),
        ("1 2 1600000000\n2 3 1600000000\n1 2\n", "line 3 has 2 cells"),
        (CLEAN.encode() + b"\xff,b,1,1\n", "line 5 is not valid UTF-8"),
        (HEADER + "a\0,b,1,1\n" + BODY, "line 2 is not valid UTF-8"),
        ("", "no rows"),
        ("hello\n", "no edges"),
        ("# only a comment\n", "no rows"),
        (HEADER, "no edges"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04 and then nothing", "zip archive or npz file is damaged"),
        (b"PAR1\0 and then nothing", "Parquet file is damaged"),
        (b"\x89PNG\0\0\0\r" + bytes(range(200)), "not a text file"),
    ],
)
@pytest.mark.filterwarnings("ignore:skipped line 1 as a title")
def test_faults_are_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_parquet(tmp_path, edges_of):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"source": str}, keep_default_na=False)
    frame["time"] = pd.to_datetime(frame["time"], unit="D", utc=True)
    frame.astype({"source": "category"}).to_parquet(tmp_path / "edges.parquet")
    network = read_edges(tmp_path / "edges.parquet")
    assert edges_of(network) == EDGES
    assert str(network.times[1]) == "1970-01-04T00:00:00"


def test_workbook(tmp_path, edges_of):
    book, path = openpyxl.Workbook(), tmp_path / "edges.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Edges")
    early, late = datetime.datetime(2020, 4, 3), datetime.date(2020, 5, 3)
    for row in (["Contacts"], [], HEADER.split(","), ["Zoë", 7, early, 1.5]):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    sheet.append([7.0, "NA", early, 2])
    sheet.append(["007", 7, late, 0.25])
    book.save(path)
    assert edges_of(read_edges(path)) == EDGES

    book.copy_worksheet(sheet).append(["a", "b", late, "heavy"])
    book.save(path)
    with pytest.raises(ValueError, match="sheet='Edges'"):
        read_edges(path)
    with pytest.raises(ValueError, match="line 7: column 'weight'"):
        read_edges(path, sheet="Edges Copy")


def test_a_file_too_large_for_memory_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: SimpleNamespace(available=10_000))
    assert read(CLEAN).n_edges == 3
    with pytest.raises(ValueError, match="GB of memory"):
        read(gzip.compress((CLEAN + BODY * 1000).encode()))


@pytest.mark.parametrize("flag", ["utf-8-sig", "UTF8", "latin-1", "windows-1251"])
def test_unicode_is_read_as_such_whatever_the_flag(read, edges_of, flag):
    assert edges_of(read(CLEAN.encode("utf-8-sig"), encoding=flag)) == EDGES
