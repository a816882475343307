import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from sdcd import TemporalNetwork
from sdcd.clustering.benefit import modularity, multiresolution_modularity, partition_modularity

RNG = np.random.default_rng(0)
DIRECTED = RNG.random((20, 20)) * (RNG.random((20, 20)) < 0.4) * (1 - np.eye(20))
SIMPLE = DIRECTED + DIRECTED.T
OTHER = np.where(SIMPLE == 0, 0.2, 0) * (1 - np.eye(20))
LABELS = RNG.integers(3, size=20)


def by_networkx(a, labels=LABELS, resolution=1):
    graph = nx.Graph(a) if (a == a.T).all() else nx.DiGraph(a)
    groups = [np.flatnonzero(labels == c) for c in set(labels)]
    return nx.community.modularity(graph, groups, resolution=resolution)


def surplus(a):
    return (a - np.outer(a.sum(1), a.sum(0)) / a.sum()) / a.sum()


@pytest.mark.parametrize("a", [SIMPLE, DIRECTED], ids=["plain", "directed"])
def test_several_partitions_match_networkx(a):
    partitions = [LABELS, LABELS % 2, 0 * LABELS, np.arange(20)]
    found = partition_modularity([sparse.csr_array(a)], partitions)
    np.testing.assert_allclose(found, [by_networkx(a, each) for each in partitions], atol=1e-6)


@pytest.mark.parametrize(
    ("snapshot", "sign"), [(SIMPLE - OTHER, -1), ([SIMPLE, OTHER], 1)], ids=["signed", "multiview"]
)
def test_layers_count_by_their_weight(snapshot, sign):
    expected = SIMPLE.sum() * by_networkx(SIMPLE) + sign * OTHER.sum() * by_networkx(OTHER)
    found = modularity(TemporalNetwork([snapshot]), LABELS[None])
    assert found[0] == pytest.approx(expected / (SIMPLE + OTHER).sum())


def test_multiresolution_is_the_mean_over_resolutions():
    expected = np.mean([by_networkx(SIMPLE, resolution=each) for each in (0.5, 1, 2)])
    found = multiresolution_modularity([sparse.csr_array(SIMPLE)], [LABELS])
    assert found[0] == pytest.approx(expected)


def test_overlapping_weighs_pairs_by_their_cosine():
    shares = np.random.default_rng(1).dirichlet([0.5] * 3, 20)
    units = shares / np.linalg.norm(shares, axis=1, keepdims=True)
    found = partition_modularity([sparse.csr_array(SIMPLE)], [shares, np.eye(3)[LABELS]])
    expected = [(surplus(SIMPLE) * (units @ units.T)).sum(), by_networkx(SIMPLE)]
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_bipartite_is_barbers_under_the_best_pairing():
    a, columns = DIRECTED[:, :12], np.arange(12) % 4
    expected = max(
        (surplus(a) * (LABELS[:, None] == np.array(pairing)[columns])).sum()
        for pairing in np.ndindex(3, 3, 3, 3)
    )
    found = partition_modularity([sparse.csr_array(a)], [LABELS], [columns])
    assert found[0] == pytest.approx(expected)


def test_unlabelled_nodes_and_empty_snapshots_add_nothing():
    labels = np.where(LABELS == 2, -1, LABELS)
    together = (labels[:, None] == labels) & (labels >= 0)
    found = modularity(TemporalNetwork([SIMPLE, 0 * SIMPLE]), np.array([labels, labels]))
    np.testing.assert_allclose(found, [(surplus(SIMPLE) * together).sum(), 0])
