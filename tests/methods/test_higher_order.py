import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import linalg, sparse

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.generators.hypergraph import hypergraph_sbm
from sdcd.metrics import ami
from sdcd.network import motifs
from sdcd.network.groups import from_incidence

SMOOTHINGS = ["static", "aggregate", "geodesic", "auto"]
# Benson et al.'s motifs, by their names in the triad census.
TRIADS = "030C 120C 210 300 030T 120D 120U 021D 021C 021U 111U 111D 201"


def random_digraph(size, density):
    rng = np.random.default_rng(0)
    return rng.uniform(0.5, 2, (size, size)) * (rng.random((size, size)) < density)


@pytest.mark.parametrize("smoothing", ["static", "aggregate"])
def test_zhous_embedding_is_that_of_the_dense_formula(smoothing):
    drawn = hypergraph_sbm(60, 2, 3, 30, 0.8, max_size=25, random_state=0).network
    rng = np.random.default_rng(0)
    weighted = [views.incidence.toarray() * rng.uniform(1, 5, 30) for views in drawn.views]
    weighted[0][0] = 0
    network = TemporalNetwork([from_incidence(sparse.csr_array(each), 0) for each in weighted])
    network = pickle.loads(pickle.dumps(TemporalNetwork(network, [3, 5])))
    incidence = weighted[0] if smoothing == "static" else np.hstack(weighted)
    linked, w = incidence.any(axis=1), incidence.max(axis=0)
    h = 1.0 * (incidence[linked] > 0)
    root = np.diag((h @ w) ** -0.5)
    expected = linalg.eigh(root @ h @ np.diag(w / h.sum(axis=0)) @ h.T @ root)[1][:, -3:]
    tracker = CommunityTracker(3, smoothing=smoothing, random_state=0).fit(network)
    assert tracker.method_ == "zhou"
    assert linalg.subspace_angles(tracker.embeddings_[0, linked], expected).max() < 0.01


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("method", ["zhou", "motif"])
def test_a_planted_hypergraph_is_recovered(method, smoothing):
    network, truth = hypergraph_sbm(60, 4, 3, 200, 0.9, 0, random_state=0)
    labels = CommunityTracker(3, method, smoothing, random_state=0).fit_predict(network)
    assert min(map(ami, truth, labels)) > 0.9


def test_the_pairs_of_large_groups_add_no_communities():
    nodes = np.arange(2000)
    network = read_edges(pd.DataFrame({"node": nodes, "group": nodes // 1000, "time": 0}))
    assert CommunityTracker(random_state=0).fit_predict(network)[0].tolist() == [*nodes // 1000]


def test_the_generators_groups_have_the_stated_sizes_and_purity():
    network, truth = hypergraph_sbm(400, 1, 2, 3000, 0.6, min_size=2, max_size=2, random_state=0)
    members = network.views[0].incidence.tocsc().indices.reshape(3000, 2)
    # Unless both seats go to the home, the two are together by chance.
    assert np.mean(np.ptp(truth[0][members], axis=1) == 0) == pytest.approx(0.68, abs=0.03)
    with pytest.raises(ValueError, match="max_size"):
        hypergraph_sbm(5, max_size=6)


@pytest.mark.parametrize("dense_share", [0, 1])
def test_motif_matrices_equal_a_census_of_all_triples(monkeypatch, dense_share):
    monkeypatch.setattr(motifs, "_DENSE_SHARE", dense_share)
    monkeypatch.setattr(motifs, "_BLOCK_PATHS", 20)
    a = random_digraph(14, 0.5)
    graph = nx.DiGraph(a - np.diag(a.diagonal()))
    names = {triad: f"M{n}" for n, triad in enumerate(TRIADS.split(), 1)}
    expected = {name: np.zeros_like(a) for name in names.values()}
    for triple in combinations(graph, 3):
        triad = graph.subgraph(triple)
        if name := names.get(nx.triad_type(triad)):
            expected[name][np.ix_(triple, triple)] += triad.size("weight") / triad.size()
    for name, matrix in expected.items():
        np.fill_diagonal(matrix, 0)
        found = TemporalNetwork([a]).motif_network(name)[0]
        np.testing.assert_allclose(found.toarray(), matrix, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("weighting", ["unweighted", "mean"])
@pytest.mark.parametrize("motif", motifs.MOTIFS)
def test_motif_matrices_equal_motifclusters(motif, weighting):
    oracle = pytest.importorskip("motifcluster.motifadjacency")
    a = random_digraph(40, 0.3) * (1 - np.eye(40))
    a = a + a.T if motif == "triangle" else a
    name = motif.replace("triangle", "M4")
    expected = oracle.build_motif_adjacency_matrix(a, name, "struc", weighting, "dense")
    found = motifs.motif_adjacency(sparse.csr_array(a if weighting == "mean" else a > 0), motif)
    np.testing.assert_allclose(found.toarray(), expected.toarray(), atol=1e-9)


def test_a_motif_that_does_not_occur_is_reported():
    ring = nx.cycle_graph(8)
    with pytest.warns(UserWarning, match="in no motif 'triangle'"):
        CommunityTracker(2, "motif", "static").fit([ring])
    for transform in (TemporalNetwork.motif_network, TemporalNetwork.edge_network):
        with pytest.raises(ValueError, match="triangle"):
            transform(TemporalNetwork([ring]))
        with pytest.raises(ValueError, match="signed"):
            transform(TemporalNetwork([-np.ones((3, 3))]))
    with pytest.raises(ValueError, match="choose from triangle, M1"):
        TemporalNetwork([ring]).motif_network("M14")


def test_the_edge_network_is_the_support_of_the_up_laplacian():
    graphs = [nx.gnp_random_graph(12, 0.4, seed) for seed in range(3)] + [nx.path_graph(12)]
    network = TemporalNetwork(graphs).edge_network()
    for graph, matrix, present in zip(graphs, network, network.present, strict=True):
        triangles = [sorted(c) for c in nx.enumerate_all_cliques(graph) if len(c) == 3]
        boundary = np.zeros((network.n_nodes, len(triangles)))
        for at, triangle in enumerate(triangles):
            boundary[list(map(network.nodes.index, combinations(triangle, 2))), at] = 1, -1, 1
        laplacian = boundary @ boundary.T
        np.testing.assert_array_equal(present, laplacian.diagonal() > 0)
        np.testing.assert_array_equal(
            matrix.toarray(), abs(laplacian - np.diag(laplacian.diagonal()))
        )


def test_only_a_group_fills_a_hypergraphs_triangle():
    rows = [(node, group, 0) for group in ("ab", "bc", "ac", "cde") for node in group]
    network = read_edges(pd.DataFrame(rows, columns=["node", "group", "time"]))
    assert network.edge_network().nodes == [("c", "d"), ("c", "e"), ("d", "e")]


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_cliques_that_share_a_node_are_two_communities_of_edges(smoothing):
    graph = nx.Graph([*combinations(range(7), 2), *combinations(range(6, 13), 2)])
    edges = TemporalNetwork([graph] * 3).edge_network()
    frame = CommunityTracker(2, smoothing=smoothing, random_state=0).fit(edges).to_frame()
    assert frame["community"].tolist() == [int(u >= 6) for u, _ in frame["node"]]
