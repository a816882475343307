import pickle

import numpy as np
import pytest
from scipy import sparse

from sdcd import generators

KINDS = {
    generators.dynamic_sbm: "simple",
    generators.signed_sbm: "signed",
    generators.mixed_sbm: "simple",
    generators.directed_sbm: "directed",
    generators.multiview_sbm: "multiview",
    generators.hierarchical_sbm: "simple",
    generators.coblock_model: "directed",
}


def dense(network, view=0):
    return np.array([views[view].toarray() for views in network.views])


def assert_block_rates(hits, rows, expected, columns=None, loops=False):
    """Compare the share of hits between each two groups with its expectation."""
    expected = np.array(expected)
    columns = rows if columns is None else columns
    blocks = rows[:, :, None] * expected.shape[1] + columns[:, None, :]
    pairs = np.broadcast_to(loops | ~np.eye(*hits.shape[1:], dtype=bool), hits.shape)
    n_pairs = np.bincount(blocks[pairs])
    rates = np.bincount(blocks[pairs], hits[pairs]) / n_pairs
    # The factor 2 allows for symmetric matrices, which hold each trial twice.
    error = np.sqrt(2 * expected.ravel() * (1 - expected.ravel()) / n_pairs)
    assert (abs(rates - expected.ravel()) <= 4 * error).all()


@pytest.mark.parametrize(("generator", "kind"), KINDS.items())
def test_output_is_canonical_and_repeatable(generator, kind):
    network, labels = generator(30, 3, random_state=0)
    assert (network.kind, labels.shape) == (kind, (3, 30))
    for matrix in (view for views in network.views for view in views):
        assert (matrix.dtype, matrix.indices.dtype) == (np.float32, np.int32)
        assert sparse.csr_array((matrix.data, matrix.indices, matrix.indptr)).has_canonical_format
        assert (abs(matrix.data) == 1).all()
        assert not matrix.diagonal().any()
    again = generator(30, 3, random_state=np.random.default_rng(0))
    assert np.array_equal(dense(again.network), dense(network))
    assert not np.array_equal(dense(generator(30, 3, random_state=1).network), dense(network))
    assert pickle.loads(pickle.dumps(generator)) is generator


@pytest.mark.parametrize(("p_in", "p_out"), [(0.3, 0.1), (1, 0), (0, 0)])
def test_edges_follow_the_current_communities(p_in, p_out):
    network, labels = generators.dynamic_sbm(100, 10, 3, p_in, p_out, 0.1, random_state=0)
    assert_block_rates(dense(network), labels, np.where(np.eye(3), p_in, p_out))


@pytest.mark.parametrize("exponent", [2.5, 3.5])
def test_degrees_have_the_stated_tail_and_keep_their_mean(exponent):
    network, _ = generators.dynamic_sbm(
        5000, 8, 2, 0.004, 0.004, degree_exponent=exponent, random_state=0
    )
    degrees = np.sort(sum(matrix.sum(axis=1) for matrix in network)) / 8
    assert degrees.mean() == pytest.approx(20, rel=0.05)
    hill_estimate = 1 + 1 / np.log(degrees[-1000:] / degrees[-1001]).mean()
    assert hill_estimate == pytest.approx(exponent, rel=0.1)


def test_signs_flip_at_their_own_rates():
    network, labels = generators.signed_sbm(p_switch=0.1, eta_in=0.1, eta_out=0.3, random_state=0)
    assert_block_rates(dense(network) > 0, labels, [[0.27, 0.06], [0.06, 0.27]])
    assert_block_rates(dense(network) < 0, labels, [[0.03, 0.14], [0.14, 0.03]])


@pytest.mark.parametrize(
    "orientation", [None, [[0.5, 2 / 3, 0], [1 / 3, 0.5, 0.9], [1, 0.1, 0.5]]], ids=["two", "three"]
)
def test_each_edge_has_one_direction(orientation):
    forward = np.array(orientation or [[0.5, 0.4], [0.6, 0.5]])
    network, labels = generators.directed_sbm(
        n_communities=len(forward), orientation=orientation, p_switch=0.1, random_state=0
    )
    arrows = dense(network)
    assert not (arrows * arrows.transpose(0, 2, 1)).any()
    assert_block_rates(arrows, labels, forward * np.where(np.eye(len(forward)), 0.3, 0.2))


def test_views_are_independent_draws():
    network, labels = generators.multiview_sbm(n_views=2, p_switch=0.1, random_state=0)
    first, second = dense(network, 0), dense(network, 1)
    assert len(network.views[0]) == 2
    assert_block_rates(second, labels, [[0.3, 0.2], [0.2, 0.3]])
    assert_block_rates(first * second, labels, [[0.09, 0.04], [0.04, 0.09]])


def test_mixed_memberships_average_the_rates():
    drawn = generators.mixed_sbm(p_in=0.5, p_out=0.1, p_switch=0.3, random_state=0)
    kinds = drawn.memberships @ [1, 2] - 1
    assert kinds[0].tolist() == [0] * 50 + [2] * 20 + [1] * 50
    assert np.array_equal(drawn.labels, np.where(kinds == 2, -1, kinds))
    assert_block_rates(dense(drawn.network), kinds, [[0.5, 0.1, 0.3], [0.1, 0.5, 0.3], [0.3] * 3])
    # A third of the redraws land on the node's own vector.
    assert np.mean(kinds[1:] != kinds[:-1]) == pytest.approx(0.2, abs=0.03)


def test_without_overlap_no_node_is_ever_shared():
    drawn = generators.mixed_sbm(30, 5, 3, p_switch=1, overlap=0, random_state=0)
    assert (drawn.memberships.sum(axis=2) == 1).all()


@pytest.mark.parametrize("n_columns", [None, 60, 90])
def test_coblock_rates(n_columns):
    blocks = [[0.5, 0.1, 1.0], [0.2, 0.4, 0.0]]
    drawn = generators.coblock_model(60, 10, blocks, 0.1, n_columns=n_columns, random_state=0)
    bipartite = n_columns is not None
    assert drawn.network.is_bipartite == bipartite
    assert_block_rates(dense(drawn.network), drawn.labels, blocks, drawn.column_labels, bipartite)


def test_hierarchical_rates_come_from_the_lowest_common_ancestor():
    tree = {"p": 0.1, "children": [0.7, {"p": 0.3, "children": [0.5, 0.6, 0.9]}]}
    drawn = generators.hierarchical_sbm(200, 8, tree, 0.1, random_state=0)
    expected = [
        [0.7, 0.1, 0.1, 0.1],
        [0.1, 0.5, 0.3, 0.3],
        [0.1, 0.3, 0.6, 0.3],
        [0.1, 0.3, 0.3, 0.9],
    ]
    assert_block_rates(dense(drawn.network), drawn.labels, expected)
    first, last = drawn.labels[[0, -1]]
    assert set(zip(first, last, strict=True)) == {(0, 0)} | {
        (a, b) for a in range(4) for b in range(1, 4)
    }
    assert np.mean(first != last) == pytest.approx(1 - 0.9**7, abs=0.11)
    leaves = [np.flatnonzero(last == leaf).tolist() for leaf in range(4)]
    assert drawn.hierarchies[-1] == [leaves[0], leaves[1:]]


def test_degenerate_hierarchies():
    assert generators.hierarchical_sbm(3, 2, 0.5, 1).hierarchies == [[[0, 1, 2]]] * 2
    tree = {"p": 0.1, "children": [0.7, {"p": 0.3, "children": [0.5, 0.6]}]}
    emptied = generators.hierarchical_sbm(3, 2, tree, 1, random_state=0).hierarchies[1]
    assert emptied in ([[[0, 2], [1]]], [[[2], [0, 1]]])
