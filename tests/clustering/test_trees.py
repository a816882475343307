from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

from sdcd.clustering.trees import build_hierarchy
from sdcd.generators import hierarchical_sbm
from sdcd.metrics import hierarchical_nmi


def leaves(tree):
    return (
        [leaf for child in tree for leaf in leaves(child)] if isinstance(tree[0], list) else [tree]
    )


def sparsity(weights, inside, outside):
    rows, columns = np.concatenate(inside), np.concatenate(outside)
    return weights[np.ix_(rows, columns)].mean()


@pytest.mark.parametrize("seed", range(8))
def test_every_cut_is_the_sparsest(seed):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.uniform(1, 5, (30, 30)) * (rng.random((30, 30)) < 0.3))
    weights += weights.T
    labels = rng.integers(-1, 7, 30)
    pending = [build_hierarchy(sparse.csr_array(weights), labels)]
    clusters = [np.flatnonzero(labels == c).tolist() for c in set(labels) - {-1}]
    assert sorted(leaves(pending[0])) == sorted(clusters)
    while pending:
        left, right = tree = pending.pop()
        buckets = leaves(tree)
        least = min(
            sparsity(weights, inside, [bucket for bucket in buckets if bucket not in inside])
            for size in range(1, len(buckets))
            for inside in combinations(buckets, size)
        )
        assert sparsity(weights, leaves(left), leaves(right)) == pytest.approx(least)
        pending += [child for child in tree if isinstance(child[0], list)]


@pytest.mark.parametrize("p_root", [0, 0.02])
def test_the_sweep_recovers_a_planted_tree_of_many_leaves(p_root):
    tree = 1.0
    for p in (0.9, 0.6, 0.3, 0.15, 0.06, p_root):
        tree = {"p": p, "children": [tree, tree]}
    drawn = hierarchical_sbm(640, 1, tree, random_state=0)
    labels = np.random.default_rng(0).permutation(64)[drawn.labels[0]]
    found = build_hierarchy(drawn.network[0], labels)
    assert hierarchical_nmi(found, drawn.hierarchies[0]) == pytest.approx(1)


@pytest.mark.parametrize(("n_spokes", "n_buckets"), [(3, 1), (4, 2), (16, 2)])
def test_a_hub_gets_its_own_bucket_at_b_times_the_least_degree(n_spokes, n_buckets):
    # One cluster and equal weights make b = 4. The last node has no edge.
    star = np.zeros((n_spokes + 2, n_spokes + 2))
    star[0, 1:-1] = star[1:-1, 0] = 0.5
    buckets = leaves(build_hierarchy(sparse.csr_array(star), np.zeros(len(star), dtype=int)))
    assert len(buckets) == n_buckets
    assert max(buckets, key=len) == list(range(n_buckets - 1, len(star)))


def test_networks_without_edges_or_labels():
    empty = sparse.csr_array((3, 3))
    assert build_hierarchy(empty, np.array([4, -1, 4])) == [[0, 2]]
    assert build_hierarchy(empty, np.array([0, 1, 0])) == [[0, 2], [1]]
    assert build_hierarchy(empty, np.full(3, -1)) == []
