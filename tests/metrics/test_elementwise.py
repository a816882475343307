import tracemalloc

import numpy as np
import pytest

from sdcd.metrics import element_centric


def memberships(clusters):
    return [[c in own for c in range(3)] for own in clusters]


def tree_columns(tree, n_nodes, depth=0):
    """Return a tree's weighted columns, its own first, and its height."""
    below, height = [], 0
    if isinstance(tree[0], list):
        children = [tree_columns(child, n_nodes, depth + 1) for child in tree]
        below = [column for columns, _ in children for column in columns]
        height = 1 + max(height for _, height in children)
    inside = np.any(below, axis=0) if below else np.isin(np.arange(n_nodes), tree)
    return [inside * np.exp(depth / (depth + height)), *below], height


def dense_score(first, second):
    def walk(matrix):
        step = (matrix / matrix.sum(axis=1, keepdims=True)) @ (matrix / matrix.sum(axis=0)).T
        return 0.1 * np.linalg.inv(np.eye(len(matrix)) - 0.9 * step)

    return np.mean(1 - abs(walk(first) - walk(second)).sum(axis=1) / 1.8)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 2, 2], 5 / 9),
        (
            memberships([[0], [0], [0, 1], [1], [2], [2]]),
            memberships([[0, 2], [0], [0, 1], [1], [2], [1, 2]]),
            0.5738968633705,
        ),
        ([[[0, 1], [2, 3]], [4, 5]], [[0, 1], [[2, 3], [4, 5]]], 0.8888582872726),
    ],
)
def test_values_from_clusim(a, b, expected):
    assert element_centric(a, b) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_every_pair_of_forms_equals_the_dense_formula(seed, random_tree):
    rng = np.random.default_rng(seed)

    def forms():
        labels = rng.permutation(30) % 4
        overlapping = np.eye(10, dtype=bool)[rng.permutation(30) % 10] | (
            rng.random((30, 10)) < 0.1
        )
        tree = random_tree(30, rng)
        columns = np.transpose(tree_columns(tree, 30)[0])
        return [(labels, np.eye(4)[labels]), (overlapping, overlapping * 1.0), (tree, columns)]

    for a, first in forms():
        assert element_centric(a, a) == pytest.approx(1)
        for b, second in forms():
            assert element_centric(a, b) == pytest.approx(dense_score(first, second), abs=1e-12)


def test_nodes_without_a_cluster_form_one():
    labels, truth = np.array([0, 0, -1, 1, -1]), [0, 0, 0, 1, 1]
    unassigned = labels[:, None] == np.arange(3)
    assert element_centric(unassigned, truth) == pytest.approx(element_centric(labels, truth))
    assert element_centric([[0, 1], [3]], [[0, 1], [3], [2, 4]]) == pytest.approx(1)
    assert element_centric([], [0, 0, 0]) == pytest.approx(1)


def test_no_node_by_node_matrix_even_for_a_leaf_per_node():
    nodes = np.arange(3000)
    tracemalloc.start()
    try:
        element_centric(nodes, nodes // 2)
        score = element_centric(nodes.reshape(30, 100, 1).tolist(), nodes.reshape(2, -1).tolist())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0 < score < 1
    assert peak < 8 * 3000**2


@pytest.mark.parametrize(
    ("clustering", "message"),
    [
        (np.full((3, 2), 0.5), "threshold them"),
        (np.eye(3, dtype=int), "one snapshot at a time"),
        ([[0.5, 0.5]] * 3, "must be boolean"),
        ([[1, 0], [1, 0], [0, 1]], "must be boolean"),
        ([[True], [True, False], [False]], "in every row"),
        (np.ones((4, 2), dtype=bool), "4 and 3 nodes"),
        ([[0, 1], [2, 7]], "the same nodes"),
    ],
)
def test_bad_input_is_refused(clustering, message):
    with pytest.raises(ValueError, match=message):
        element_centric(clustering, [0, 0, 1])
