import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sdcd import CommunityTracker, TemporalNetwork

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NAMES = list("fedcba")


def correlations(count=4, size=6):
    series = np.random.default_rng(0).standard_normal((count, size, 30))
    stack = np.array([np.corrcoef(x) for x in series])
    return (stack + stack.transpose(0, 2, 1)) / 2


def dense(network):
    return np.array([matrix.toarray() for matrix in network])


@pytest.mark.parametrize("count", [4, 6])
def test_time_on_the_last_axis_keeps_its_meaning_and_warns(count):
    stack = correlations(count)
    with pytest.warns(UserWarning, match=r"last axis.*transpose\(2, 0, 1\)"):
        assert TemporalNetwork(stack.transpose(1, 2, 0))[0].shape == (6, count)
    assert TemporalNetwork(stack).kind == "signed"
    assert TemporalNetwork(stack.transpose(1, 2, 0), column_nodes=range(count)).is_bipartite


@pytest.mark.parametrize(("half", "side"), [(np.tril, "lower"), (np.triu, "upper")])
def test_one_triangle_stays_directed_and_warns_once(half, side):
    with pytest.warns(UserWarning, match=rf"{side} triangle.*A \+ A.T"):
        network = TemporalNetwork(half(correlations()))
    assert network.is_directed
    assert TemporalNetwork(network).is_directed
    assert TemporalNetwork(network.to_networkx()).is_directed


@pytest.mark.parametrize(("dtype", "noise"), [(np.float32, 1e-7), (float, 1e-15), (float, 1e-7)])
def test_rounding_noise_is_no_direction(dtype, noise):
    stack = correlations(size=20) * (abs(correlations(size=20)) > 0.1)
    noisy = (stack + noise * np.random.default_rng(1).standard_normal(stack.shape)).astype(dtype)
    network = TemporalNetwork(noisy)
    assert not network.is_directed
    np.testing.assert_array_equal(dense(network), dense(network).transpose(0, 2, 1))


def test_a_huge_weight_hides_no_direction():
    ring = np.roll(np.eye(8), 1, axis=1) + 1e12 * np.eye(8)
    ring[0, 4] = ring[4, 0] = 1e12
    assert TemporalNetwork([ring]).is_directed


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("value", [np.inf, -np.inf, np.nan])
def test_a_diagonal_that_is_not_finite_is_ignored(value, convert):
    stack = np.where(np.eye(6), value, correlations())
    network = TemporalNetwork(list(map(convert, stack)))
    np.testing.assert_array_equal(dense(network), np.where(np.eye(6), 0, stack))
    assert network.present.all()
    with pytest.raises(ValueError, match="NaN or infinite"):
        TemporalNetwork(stack, column_nodes=NAMES)


@pytest.mark.parametrize("diagonal", [np.nan, 0, 1])
def test_a_row_of_nan_is_an_absent_node(diagonal):
    stack = np.array([np.kron(np.eye(2), np.ones((4, 4)))] * 3)
    stack[1, 2] = stack[1, :, 2] = stack[2] = np.nan
    stack[1, 2, 2] = diagonal
    labels = CommunityTracker(2, smoothing="static", random_state=0).fit_predict(stack)
    assert labels.tolist() == [[0] * 4 + [1] * 4, [0, 0, -1, 0, 1, 1, 1, 1], [-1] * 8]


def test_a_row_of_nan_whose_column_has_edges_is_refused():
    stack = correlations()
    stack[1, 2] = np.nan
    with pytest.raises(ValueError, match="snapshot 1 has a NaN"):
        TemporalNetwork(stack)


def test_each_side_has_its_own_absences_and_any_view_makes_a_node_present():
    matrix = np.ones((3, 4))
    matrix[0] = matrix[:, 3] = np.nan
    network = TemporalNetwork([[matrix, matrix], [matrix, np.ones((3, 4))]])
    assert network.present.tolist() == [[0, 1, 1], [1, 1, 1]]
    assert network.column_present.tolist() == [[1, 1, 1, 0], [1] * 4]


def test_frames_are_matched_by_name():
    stack = correlations(3)
    frames = [pd.DataFrame(matrix, NAMES, NAMES) for matrix in stack.copy()]
    frames[1] = frames[1].loc[list("abcdef"), list("cafbed")]
    frames[2] = frames[2].drop(index="f", columns="f")
    frames[2].loc["a"] = frames[2]["a"] = np.nan
    stack[2, [0, 5]] = stack[2, :, [0, 5]] = 0
    network = TemporalNetwork(frames)
    assert (network.nodes, network.kind) == (NAMES, "signed")
    assert network.present[2].tolist() == [0, 1, 1, 1, 1, 0]
    np.testing.assert_array_equal(dense(network), stack)


def test_frames_as_read_csv_gives_them():
    matrix = correlations(1, 3)[0]
    assert TemporalNetwork([pd.DataFrame(matrix, [7, 8, 9], list("789"))]).nodes == [7, 8, 9]
    assert TemporalNetwork([pd.DataFrame(matrix, columns=list("xyz"))]).nodes == list("xyz")
    two_sided = TemporalNetwork([pd.DataFrame(matrix, list("abc"), list("xyz"))])
    assert (two_sided.nodes, two_sided.column_nodes) == (list("abc"), list("xyz"))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"source": ["a"], "target": ["b"]}), "read_edges"),
        (pd.DataFrame({"source": [1, 2], "target": [2, 3]}), "read_edges"),
        (pd.DataFrame(1, list("ab"), list("bc")), "share some names"),
        (pd.DataFrame(1, list("aa"), list("aa")), "one name"),
    ],
)
def test_a_frame_that_is_no_adjacency_matrix_is_refused(frame, message):
    with pytest.raises(ValueError, match=message):
        TemporalNetwork([frame])
