"""Several names in one cell."""

import pandas as pd
import pyarrow as pa
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def papers(*teams):
    return pd.DataFrame({"author": teams, "paper": range(len(teams)), "year": 2020})


def teams_of(network):
    columns = network.views[0].incidence.toarray().T
    return [[network.nodes[i] for i in column.nonzero()[0]] for column in columns]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Al; Bo;Cy;", ["Al", "Bo", "Cy"]),
        ("Al|Bo", ["Al", "Bo"]),
        ("Al\nBo", ["Al", "Bo"]),
        ("Al, Bo, and Cy", ["Al", "Bo", "Cy"]),
        ("Ito, Al; Lee, Bo", ["Ito, Al", "Lee, Bo"]),
        ("Ito, Al and Lee, Bo", ["Ito, Al", "Lee, Bo"]),
        ("Ito, A., Lee, B.-C., Wu, D., Jr.", ["Ito, A.", "Lee, B.-C.", "Wu, D., Jr."]),
        ("""['Ito, Al', "O'Neil"]""", ["Ito, Al", "O'Neil"]),
        ("{Al,Bo}", ["Al", "Bo"]),
    ],
)
def test_every_way_to_list_the_members(read, cell, names):
    with pytest.warns(UserWarning, match="'author' was read as lists"):
        assert teams_of(read(papers(cell).to_csv(index=False))) == [names]


def test_semicolons_in_every_row_are_not_the_separator(read):
    with pytest.warns(UserWarning, match="read as lists"):
        network = read("Authors,Title,Year\na; b; c,P,1\nc; d; e,Q,1\n", node=1, group="Title")
    assert teams_of(network) == [list("abc"), list("cde")]


@pytest.mark.parametrize("convert", [pd.DataFrame, pa.table])
@pytest.mark.parametrize("teams", [[["a", "b"], ["b", "c", "d"]], [[1, 2], [2, 3, 4]]])
def test_real_lists(convert, teams):
    assert teams_of(read_edges(convert(papers(*teams)))) == teams


def test_without_a_column_of_groups_each_row_is_one(read):
    with pytest.warns(UserWarning, match="read as lists"):
        network = read("year,present\n1,a; b\n1,a; b\n1,b; c\n", node="present")
    assert teams_of(network) == [list("ab"), list("ab"), list("bc")]


def test_an_empty_list_is_a_bad_row():
    with pytest.raises(ValueError, match="row 1: column 'author' is empty"):
        read_edges(papers(["a", "b"], []))


def test_a_name_may_hold_a_comma():
    names = ["Ito, Al", "Trinidad and Tobago", "Wu, Di, PhD"]
    assert teams_of(read_edges(papers(*names).assign(paper=1))) == [names]
    edges = pd.DataFrame({"from": ["Miami", "Ohio"], "to": "Miami, Ohio", "year": 1})
    assert read_edges(edges).nodes == ["Miami", "Miami, Ohio", "Ohio"]


def test_several_recipients(read, edges_of):
    with pytest.warns(UserWarning, match="'to' was read as lists"):
        network = read("from,to,t,w\na,b; c,1,2\nb,c,1,3\n")
    assert edges_of(network) == {(0, "a", "b"): 2, (0, "a", "c"): 2, (0, "b", "c"): 3}
    with pytest.warns(UserWarning, match=r"'x\|1' in column 'to' was read as one name"):
        assert read("from,to,t\na,x|1,1\n").nodes == ["a", "x|1"]
