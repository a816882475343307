"""Numbers as names, after pandas, R or a spreadsheet has had them."""

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from sdcd import read_edges
from sdcd.io.known import read_known
from sdcd.io.metadata import read_metadata

LONG = [1294030472427835393, 1294030472427835401, 1301877215532916741]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("twin", ["100000.0", "100000.00", "1e+05", f"{100000:.18e}"])
def test_a_whole_number_is_one_node_however_it_is_written(read, edges_of, twin):
    assert edges_of(read(f"i,j,t\n100000,7,1\n7,{twin},1\n")) == {(0, "7", "100000"): 2}


def test_codes_with_fractions_stay_apart(read):
    with pytest.warns(UserWarning, match="are different names"):
        network = read("i,j,t\n250,250.0,1\n250.1,2310009E13,1\n")
    assert set(network.nodes) == {"250", "250.0", "250.1", "2310009E13"}


def test_groups_metadata_and_known_nodes_match_whole_numbers(read, save):
    assert read("node,group,t\na,7,1\nb,7.0,1\n").n_edges == 1
    path = save("node,group\n7.0,x\n8.0,y\n", "about.csv")
    assert read_known(path, ["7", "8"], None) == {"7": "x", "8": "y"}
    assert read_metadata(path, ["7", "8"], np.arange(2))["node"].tolist() == ["7", "8"]


@pytest.mark.parametrize("mark", ["NA", "nan", "NULL", r"\N", "None", "#N/A", "#REF!"])
def test_a_missing_mark_among_numbers_is_a_bad_row(read, mark):
    content = f"i,j,t\n1,2.0,1\n2,{mark},1\n"
    with pytest.raises(ValueError, match=r"line 3: .* marks a missing name"):
        read(content)
    with pytest.warns(UserWarning, match="skipped 1 bad row"):
        assert read(content, bad_rows="skip").nodes == ["1", "2"]


def test_each_kind_of_node_is_judged_by_its_own_names(read):
    assert read("i,j,t\n1,NA,1\n2,ZA,1\n", bipartite=True).column_nodes == ["NA", "ZA"]
    with pytest.raises(ValueError, match="marks a missing name"):
        read("i,j,t\n1,NA,1\nNA,ZA,1\n", bipartite=True)


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame])
def test_a_float_nan_is_no_node(make):
    with pytest.raises(ValueError, match=r"row \d: column 'j' is empty"):
        read_edges(make({"i": [1.0, 2.0], "j": [2.0, float("nan")], "t": [0, 0]}))


@pytest.mark.parametrize(
    "rounded",
    [
        lambda x: f"{x:.5E}",
        lambda x: f"{x:.2E}".replace(".", ","),
        lambda x: f"{x // 10**11:g}",
        lambda x: repr(float(x)),
        lambda x: x // 10**4 * 10**4,
    ],
)
def test_rounded_ids_are_refused(read, rounded):
    with pytest.raises(ValueError, match=r"line 2: .*rounding joins"):
        read("i;j;t\n" + "".join(f"{rounded(x)};5;1\n" for x in LONG))


def test_long_ids_are_refused_only_as_floats(read, tmp_path):
    frame = pd.DataFrame({"i": LONG, "j": 5, "t": 1})
    assert read_edges(frame).n_nodes == read(frame.to_csv(index=False)).n_nodes == 4
    book = openpyxl.Workbook()
    for row in [list(frame), *([float(x), 5, 1] for x in LONG)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    for data in (frame.astype(float), tmp_path / "a.xlsx"):
        with pytest.raises(ValueError, match="rounding joins"):
            read_edges(data)


@pytest.mark.filterwarnings("error")
def test_an_accent_is_the_same_as_one_character_or_as_two(read, edges_of):
    network = read("i,j,t\nJos\xe9,Bo,1\nBo,Jose\u0301,1\n")
    assert edges_of(network) == {(0, "Bo", "Jos\xe9"): 2}
