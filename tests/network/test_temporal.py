import datetime
import pickle

import numpy as np
import pytest
from scipy import sparse

from sdcd import TemporalNetwork

PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
SIGNS = PATH * np.outer([1, 1, -1], [1, 1, -1])
FORMATS = [
    sparse.csr_matrix,
    sparse.csc_array,
    sparse.coo_array,
    sparse.lil_array,
    np.ndarray.tolist,
]


@pytest.mark.parametrize("convert", [*FORMATS, sparse.dok_array, sparse.dia_array, np.float16])
def test_every_format_gives_the_same_matrices(convert):
    network = TemporalNetwork([convert(PATH), convert(2 * PATH)])
    np.testing.assert_array_equal([each.toarray() for each in network], [PATH, 2 * PATH])


@pytest.mark.parametrize(
    ("snapshots", "kind", "weighted", "n_edges"),
    [
        (np.array([PATH, PATH]), "simple", False, 4),
        ([PATH + np.eye(3)], "simple", False, 5),
        ([PATH, 2 * PATH], "simple", True, 4),
        ([PATH + 1e-9 * np.triu(PATH)], "simple", True, 2),
        ([PATH, SIGNS], "signed", False, 4),
        ([-PATH], "signed", False, 2),
        ([SIGNS + np.eye(3) / 2], "signed", True, 5),
        ([PATH, np.triu(PATH)], "directed", False, 6),
        ([np.roll(np.eye(3), 1, axis=0)], "directed", False, 3),
        ([PATH[:2]], "bipartite", False, 3),
        (np.array([[PATH, SIGNS]]), "signed multiview", False, 4),
    ],
)
def test_the_kind_is_read_from_the_matrices(snapshots, kind, weighted, n_edges):
    network = TemporalNetwork(snapshots)
    assert (network.kind, network.is_weighted, network.n_edges) == (kind, weighted, n_edges)


@pytest.mark.parametrize("dtype", [np.int8, np.float32])
@pytest.mark.parametrize("layout", ["coo", "csr"])
def test_untidy_storage_is_tidied_in_a_copy(dtype, layout):
    data, columns = np.array([0, 100, 100], dtype), np.array([2, 1, 1])
    if layout == "coo":
        matrix = sparse.coo_array((data, ([0, 0, 0], columns)), shape=(3, 3))
    else:
        matrix = sparse.csr_array((data, columns, [0, 3, 3, 3]), shape=(3, 3))
    stored = TemporalNetwork([matrix])[0]
    assert (stored.data.tolist(), stored.indices.tolist()) == ([200], [1])
    assert matrix.data.tolist() == [0, 100, 100]


def test_a_copy_keeps_names_times_and_presence():
    first = TemporalNetwork([PATH] * 2, [3, 8], nodes="abc", column_nodes="xyz")
    for copy in (TemporalNetwork(first), pickle.loads(pickle.dumps(first))):
        assert (copy.kind, copy.nodes, copy.column_nodes) == ("bipartite", [*"abc"], [*"xyz"])
        assert copy.times.tolist() == [3, 8] and copy.column_present.all()


@pytest.mark.parametrize(
    "times",
    [
        ["2020-01-01", "2020-01-03T00:00+01:00"],
        [datetime.date(2020, 1, 1), datetime.date(2020, 1, 3)],
    ],
)
def test_dates_are_understood(times):
    expected = np.array(["2020-01-01", "2020-01-03"], dtype="datetime64[D]")
    np.testing.assert_array_equal(TemporalNetwork([PATH] * 2, times).times, expected)


@pytest.mark.parametrize(
    ("snapshots", "message"),
    [
        ([], "no snapshots"),
        (PATH, r"write \[matrix\]"),
        (sparse.csr_array(PATH), r"such as \[matrix\]"),
        ([PATH, np.diag([0, np.nan], 1)], r"snapshot 1 has a NaN or infinite weight at \(1, 2\)"),
        ([np.diag([0, -np.inf], -1)], r"snapshot 0 has a NaN or infinite weight at \(2, 1\)"),
        ([PATH, PATH[:2, :2]], r"snapshot 1 has shape \(2, 2\)"),
        ([[PATH, PATH], [PATH]], "snapshot 1 has 1 views"),
        ([PATH * 1j], "snapshot 0 holds complex"),
        ([[[0, 1], [1]]], "snapshot 0 has rows of different lengths"),
    ],
)
def test_bad_snapshots_are_refused(snapshots, message):
    with pytest.raises(ValueError, match=message):
        TemporalNetwork(snapshots)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [0]}, "one for each of 2"),
        ({"times": [1, 1]}, "snapshot 1 is not after"),
        ({"times": [0, np.nan]}, "snapshot 1 is not finite"),
        ({"times": ["May", "June"]}, "ISO 8601"),
        ({"nodes": "aab"}, "3 distinct names"),
        ({"present": np.ones((2, 2))}, r"must be \(2, 3\)"),
        ({"present": [[1, 1, 1], [1, 1, 0]]}, "node 2 absent from snapshot 1"),
    ],
)
def test_bad_descriptions_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        TemporalNetwork([PATH] * 2, **arguments)
