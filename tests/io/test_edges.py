import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.dispatch import read_network
from sdcd.io.tables.reading import read_table


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
@pytest.mark.parametrize("weighted", [True, False])
def test_random_rows_equal_a_dense_sum(kind, weighted):
    rng = np.random.default_rng(0)
    columns = {"time": 3, "view": 2, "source": 12, "target": 12}
    frame = pd.DataFrame({name: rng.integers(0, size, 600) for name, size in columns.items()})
    frame["weight"] = rng.integers(-2, 4, 600)
    expected = np.zeros(list(columns.values()))
    for t, view, i, j, weight in frame.to_numpy():
        expected[t, view, i, j] += weight
        if kind == "undirected" and i != j:
            expected[t, view, j, i] += weight
    before = frame.copy()

    network = read_edges(
        frame, directed=kind == "directed", bipartite=kind == "bipartite", weighted=weighted
    )
    found = [[view.toarray() for view in views] for views in network.views]
    np.testing.assert_array_equal(found, expected if weighted else np.sign(expected))
    assert network.kind == f"signed {kind} multiview".replace("undirected ", "")
    assert network.nodes == list(range(12))
    pd.testing.assert_frame_equal(frame, before)


def test_presence_runs_from_first_edge_to_last(read):
    content = "source,target,time\na,b,1\nb,c,2\na,b,3\nb,d,4\n"
    assert read(content).present.T.tolist() == [[1, 1, 1, 0], [1] * 4, [0, 1, 0, 0], [0, 0, 0, 1]]
    assert read(content, presence="always").present.all()
    two_sided = read(content, bipartite=True)
    assert (two_sided.nodes, two_sided.column_nodes) == (["a", "b"], ["b", "c", "d"])
    assert two_sided.column_present.T.tolist() == [[1, 1, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]


def test_names_stay_as_typed_in_natural_order(read):
    with pytest.warns(UserWarning, match="are different names"):
        network = read("source,target,time\n10,2,1\n2.5,null,1\nAnn,ann,1\n=1+1,$x^$,1\n")
    assert network.nodes == ["2", "10", "$x^$", "2.5", "=1+1", "Ann", "ann", "null"]


@pytest.mark.parametrize("twins", [("Ann", "ann"), ("a b", "a  b"), ("a", "a\N{ZERO WIDTH SPACE}")])
def test_names_that_look_alike_get_a_note(read, twins):
    with pytest.warns(UserWarning, match="are different names"):
        assert read("i,j,t\n{},{},1\n".format(*twins)).n_nodes == 2


def test_a_spreadsheets_error_as_a_name_gets_a_note(read):
    with pytest.warns(UserWarning, match="'#N/A' was read as a name"):
        read("i,j,t\na,#N/A,1\n")


def test_a_frame_loses_the_spaces_around_names_as_a_file_does():
    assert read_edges(pd.DataFrame({"i": ["a ", "a"], "j": " b", "t": 0})).nodes == ["a", "b"]


def test_a_frames_index_may_hold_columns(edges_of):
    frame = pd.DataFrame({"i": "a", "j": "b", "when": [5, 5]})
    sums = frame.groupby(["i", "j", "when"]).size().to_frame("weight")
    assert edges_of(read_edges(sums, time="when")) == {(0, "a", "b"): 2}
    assert read_edges(frame.assign(t=7).rename_axis("date")).times.tolist() == [7]


def test_a_list_is_an_edge_to_each_member(tmp_path, edges_of):
    frame = pd.DataFrame({"i": ["a"], "j": [["b", "c"]], "t": 0})
    frame.to_parquet(tmp_path / "edges.parquet")
    for data in (frame, tmp_path / "edges.parquet"):
        assert edges_of(read_edges(data)) == {(0, "a", "b"): 1, (0, "a", "c"): 1}
    with pytest.raises(ValueError, match="column 'j' holds lists or the like"):
        read_edges(frame.assign(j=[{"name": "b"}]))


@pytest.mark.parametrize("weighted", [True, False])
def test_weights_that_cancel_leave_no_edge(read, edges_of, weighted):
    content = "i,j,t,w\na,b,1,0.1\na,b,1,0.2\nb,a,1,-0.3\nb,c,1,1e-30\n"
    assert list(edges_of(read(content, weighted=weighted))) == [(0, "b", "c")]


def test_a_numeric_and_a_text_column_share_their_nodes():
    frame = pd.DataFrame({"source": [1.0, 2.0], "target": ["2", "x"], "time": 0})
    assert read_edges(frame).nodes == ["1", "2", "x"]


def test_a_missing_name_in_a_frame_names_its_row():
    frame = pd.DataFrame({"source": ["a", None], "target": "b", "time": 0}, index=[10, 20])
    with pytest.raises(ValueError, match="row 20: column 'source' is empty"):
        read_edges(frame)


def test_a_filtered_table_keeps_its_lines_and_lines_up_with_the_snapshots(save):
    table = read_table(save("i,j,t,class\na,b,9,x\na,c,?,staff\nb,c,2,y\n"))
    with pytest.raises(ValueError, match="line 3"):
        read_edges(table[table["class"] != "x"])
    reading = read_network(table[table["class"] != "staff"])
    assert reading.snapshots.of_row.tolist() == [1, 0]
    assert reading.columns == {"source": "i", "target": "j", "time": "t"}
    assert reading.unused_columns == ["class"]


@pytest.mark.parametrize(
    "options",
    [
        {"presence": "never"},
        {"decimal": ";"},
        {"delimiter": "::"},
        {"encoding": "x"},
        {"sheet": "x"},
        {"window": "1e-320"},
    ],
)
def test_bad_options_are_named(read, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}="):
        read("source,target,time\na,b,1\n", **options)


def test_too_many_views_are_refused():
    with pytest.raises(ValueError, match="view=''"):
        read_edges(pd.DataFrame({"i": 0, "j": 1, "t": 0, "view": range(101)}))
