"""Adjacency matrices as pandas, R, NumPy, Gephi and spreadsheets save them."""

import io

import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NODES = ["Ann Lee", "i", "j", "NA"]
WEIGHTS = np.array([[0, 1.5, 0, 2], [1.5, 0, 3, 0], [0, 3, 0, -4], [2, 0, -4, 0]])
FRAME = pd.DataFrame(WEIGHTS, NODES, NODES)
PLAIN = pd.DataFrame(WEIGHTS, list("abcd"), list("abcd"))


def savetxt(matrix):
    np.savetxt(text := io.StringIO(), matrix)
    return text.getvalue()


SAVED_AS = {
    "pandas": (FRAME.to_csv(), NODES),
    "a name in the corner": (FRAME.to_csv(index_label="region"), NODES),
    "columns in another order": (FRAME.iloc[:, ::-1].to_csv(), NODES),
    "decimal commas": (FRAME.to_csv(sep=";", decimal=","), NODES),
    "tabs and a title": ("Term 2\n\n" + FRAME.to_csv(sep="\t"), NODES),
    "R's write.table": (FRAME.to_csv(sep=" ", index_label=False), NODES),
    "R's names": (FRAME.set_axis(["Ann.Lee", "i", "j", "NA."], axis=1).to_csv(), NODES),
    "R without names": (pd.DataFrame(WEIGHTS, range(1, 5), list("pqrs")).to_csv(), list("pqrs")),
    "empty for zero": (FRAME.mask(FRAME == 0).to_csv(), NODES),
    "a dash on the diagonal": (FRAME.astype(object).mask(np.eye(4) > 0, "-").to_csv(), NODES),
    "numbered nodes": (pd.DataFrame(WEIGHTS).to_csv(), list("0123")),
    "only a header": (PLAIN.to_csv(index=False), list("abcd")),
    "a header like an edge list's": (FRAME.to_csv(index=False), NODES),
    "only row labels": (PLAIN.to_csv(header=False), list("abcd")),
    "no labels": (savetxt(WEIGHTS), [0, 1, 2, 3]),
    "no labels or diagonal": (
        PLAIN.mask(np.eye(4) > 0).to_csv(header=False, index=False),
        [0, 1, 2, 3],
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_same_matrix(read, form):
    content, nodes = SAVED_AS[form]
    network = read(content)
    assert list(network.nodes) == nodes
    np.testing.assert_array_equal(network[0].toarray(), WEIGHTS)


@pytest.mark.parametrize("mark", ["", "NA"])
def test_one_triangle(read, mark):
    with pytest.warns(UserWarning, match="lower triangle"):
        network = read(FRAME.where(np.tri(4, k=-1) > 0).to_csv(na_rep=mark))
    np.testing.assert_array_equal(network[0].toarray(), WEIGHTS)


def test_a_matrix_longer_than_the_sample_of_rows(read):
    weights = np.random.default_rng(0).integers(0, 3, (250, 250))
    for content in (savetxt(weights), pd.DataFrame(weights).to_csv()):
        np.testing.assert_array_equal(read(content)[0].toarray(), weights)


def test_files_are_matched_by_their_labels(save, edges_of):
    first = save(",a,b,c\na,1,2,NA\nb,2,1,NA\nc,NA,NA,NA\n", "2001.csv")
    network = read_edges([first, save(",c,b\nc,0,5\nb,5,0\n", "2003.csv")])
    assert network.times.tolist() == [2001, 2003]
    assert network.present.tolist() == [[1, 1, 0], [0, 1, 1]]
    loops = {(0, "a", "a"): 1, (0, "b", "b"): 1}
    assert edges_of(network) == loops | {(0, "a", "b"): 2, (1, "b", "c"): 5}


def test_a_sheet_for_each_snapshot(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "waves.xlsx") as book:
        pd.DataFrame(["Who likes whom"]).to_excel(book, sheet_name="About", index=False)
        for wave in (10, 9):
            (FRAME * wave).to_excel(book, sheet_name=f"wave {wave}")
    with pytest.warns(UserWarning, match="left out 1 sheet.*'About'"):
        network = read_edges(path)
    assert (network.times.tolist(), [x[1, 2] for x in network]) == ([9, 10], [27, 30])
    assert [x[1, 2] for x in read_edges(path, sheet="wave 10")] == [30]


def test_rows_and_columns_of_two_kinds(read, edges_of):
    content = ",x,y\na,1,0\nb,,2\nc,3,0\nd,0,0\n"
    expected = {(0, "a", "x"): 1, (0, "b", "y"): 2, (0, "c", "x"): 3}
    assert edges_of(read(content, bipartite=True)) == expected
    assert edges_of(read(f"who{content}", bipartite=True)) == expected
    with pytest.raises(ValueError, match="pass bipartite=True"):
        read(content)


@pytest.mark.parametrize("header", ["", "source,target,time\n"])
def test_a_square_edge_list_is_no_matrix(read, header):
    network = read(f"{header}1,2,1600000000\n2,3,1600000000\n3,1,1600000001\n")
    assert (network.nodes, len(network)) == (["1", "2", "3"], 2)


def test_truth_values(read):
    np.testing.assert_array_equal(read((FRAME > 0).to_csv())[0].toarray(), WEIGHTS > 0)


def test_a_gap_among_zeros_gets_a_note(read):
    with pytest.warns(UserWarning, match="1 cell.* no value, the first on line 3"):
        assert read(",a,b,c\na,0,1,0\nb,1,0,NA\nc,0,2,0\n").n_edges == 3


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",a,b\na,0,1\nb,many,0\n", {}, "line 3: .* 'many'"),
        (",a,a\na,0,1\na,1,0\n", {}, "two rows of the matrix are called 'a'"),
        (FRAME.to_csv(), {"window": 2}, "does not apply to a matrix"),
    ],
)
def test_faults_are_named(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)
