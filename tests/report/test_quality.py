"""Snapshots, modularity and evidence, against networkx and dense formulas."""

from functools import partial

import networkx as nx
import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.blockmodel.worth import Labelled, worth
from sdcd.clustering.benefit import modularity
from sdcd.generators import dynamic_sbm
from sdcd.history.labels import StateLabels
from sdcd.report.mixing import measure_mixing
from sdcd.report.overview import activity
from sdcd.report.places import community_map
from sdcd.report.results import Side
from sdcd.report.tables import community_table, snapshot_table


def side_of(network, labels):
    states = StateLabels.of_table(labels)
    labelled = Labelled.of(network, [states])
    measures = partial(measure_mixing, network, states), partial(worth, labelled)
    return Side.of_table(
        labels, network.nodes, network.times, measure=measures[0], worth=measures[1]
    )


def cliques(labels):
    return (labels[:, :, None] == labels[:, None, :]) * (1 - np.eye(labels.shape[1]))


@pytest.mark.parametrize("kind", ["simple", "directed"])
@pytest.mark.usefixtures("any_batch")
def test_modularity_is_networkxs_with_the_unplaced_alone(random_network, kind):
    network, _ = random_network(kind)
    labels = np.random.default_rng(0).choice([-1, 0, 1, 5], (4, 12))
    labels[~network.present] = -1
    table = snapshot_table(side_of(network, labels))
    for row, graph, own in zip(table.itertuples(), network.to_networkx(), labels, strict=True):
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        groups = {}
        for node, id_ in zip(network.nodes, own, strict=True):
            if node in graph:
                groups.setdefault(id_ if id_ >= 0 else node, set()).add(node)
        assert row.modularity == pytest.approx(nx.community.modularity(graph, groups.values()))
        assert (row.edges, row.weight) == (graph.size(), graph.size("weight"))
        inside = sum(graph.subgraph(group).size("weight") for group in groups.values())
        assert row.inside_share == pytest.approx(inside / row.weight)
        assert row.communities == len(set(own) - {-1})


@pytest.mark.parametrize("kind", ["signed", "multiview"])
@pytest.mark.usefixtures("any_batch")
def test_signs_and_views_have_the_modularity_that_chooses_k(random_network, kind):
    _, dense = random_network(kind)
    network = TemporalNetwork(list(dense * (1 - np.eye(12))))
    labels = np.random.default_rng(0).integers(3, size=(4, 12))
    found = snapshot_table(side_of(network, labels))["modularity"]
    np.testing.assert_allclose(found, modularity(network, labels), atol=1e-6)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.usefixtures("any_batch")
def test_a_coclustering_has_barbers_modularity_with_main_partners(random_network, transposed):
    network, dense = random_network("bipartite")
    rng = np.random.default_rng(0)
    sides = [rng.integers(3, size=(4, 12)), rng.integers(2, size=(4, 9))]
    blocks = np.einsum("tia,tij,tjb->tab", np.eye(3)[sides[0]], dense[:, 0], np.eye(2)[sides[1]])
    if transposed:
        sides, blocks = sides[::-1], blocks.swapaxes(1, 2)
    mixing = measure_mixing(network, *map(StateLabels.of_table, sides), transposed)
    for found, block in zip(mixing.snapshots["modularity"], blocks, strict=True):
        surplus = block - np.outer(block.sum(axis=1), block.sum(axis=0)) / block.sum()
        paired = surplus[np.arange(len(block)), block.argmax(axis=1)]
        assert found == pytest.approx(paired.sum() / block.sum())


def test_two_cliques_have_the_same_evidence_in_any_unit():
    labels = np.tile(np.repeat([0, 1], 5), (3, 1))
    table, tiny = (
        community_table(side_of(TemporalNetwork(unit * cliques(labels)), labels))
        for unit in (1, 1e-200)
    )
    assert table["chance_share"].tolist() == pytest.approx([0.5, 0.5])
    assert table["evidence"][0] > 0
    assert [*table["evidence"], *tiny["evidence"]] == pytest.approx([table["evidence"][0]] * 4)


def test_groups_found_in_noise_have_modularity_but_no_evidence():
    graph = nx.gnp_random_graph(200, 0.04, seed=0)
    labels = np.zeros((1, 200), int)
    for id_, group in enumerate(nx.community.louvain_communities(graph, seed=0)):
        labels[0, list(group)] = id_
    side = side_of(TemporalNetwork([graph]), labels)
    assert snapshot_table(side)["modularity"][0] > 0.3
    assert community_table(side)["evidence"].max() < 0


@pytest.mark.parametrize("seen", [1, 0.3])
def test_a_random_graph_that_lasts_has_no_evidence_either(seen):
    graph, rng = nx.gnp_random_graph(200, 0.04, seed=0), np.random.default_rng(0)
    labels = np.zeros((30, 200), int)
    for id_, group in enumerate(nx.community.louvain_communities(graph, seed=0)):
        labels[:, list(group)] = id_
    upper = np.triu(nx.to_numpy_array(graph)) * (rng.random((30, 200, 200)) < seen)
    side = side_of(TemporalNetwork(upper + upper.swapaxes(1, 2)), labels)
    assert community_table(side)["evidence"].max() < 0


@pytest.mark.parametrize("p_in", [0.2, 0.8])
def test_independent_edges_are_worth_about_their_log_likelihood_ratio(planted, equal_blocks, p_in):
    truth = equal_blocks(20, 100, 2)
    mean, rates = (p_in + 0.05) / 2, np.array([p_in, 0.05])
    per_pair = np.mean(rates * np.log2(rates / mean)) / (1 - mean)
    evidence = community_table(side_of(planted(truth, p_in, 0.05), truth))["evidence"].sum()
    assert evidence == pytest.approx(20 * 4950 * per_pair - 100, rel=0.1)


def test_a_few_heavy_ties_that_last_do_not_hide_the_communities():
    network, truth = dynamic_sbm(p_in=0.4, p_out=0.05, random_state=0)
    heavy = np.zeros((network.n_nodes,) * 2)
    heavy[[0, 1, 2, 3], [1, 0, 3, 2]] = 1000
    weighted = TemporalNetwork([matrix.toarray() + heavy for matrix in network])
    plain, found = (community_table(side_of(x, truth))["evidence"] for x in (network, weighted))
    assert found.tolist() == pytest.approx(plain.tolist(), rel=0.2)


def test_a_meeting_counts_for_less_than_as_many_separate_pairs():
    rng, labels = np.random.default_rng(0), np.tile(np.arange(200) // 100, (6, 1))

    def evidence(size, count):
        snapshots = np.zeros((6, 200, 200))
        for t, group in np.ndindex(6, count):
            members = 100 * (group % 2) + rng.choice(100, size, replace=False)
            snapshots[t][np.ix_(members, members)] = 1
        return community_table(side_of(TemporalNetwork(snapshots), labels))["evidence"].sum()

    assert 0 < evidence(size=10, count=20) < evidence(size=2, count=20 * 45) / 2


def test_the_true_history_has_more_evidence_than_worse_ones():
    network, truth = dynamic_sbm(p_in=0.4, random_state=0)
    rng = np.random.default_rng(0)
    frozen = np.tile(truth[0], (len(truth), 1))
    jittery = np.where(rng.random(truth.shape) < 0.05, 1 - truth, truth)
    halved = 2 * truth + np.arange(truth.shape[1]) % 2
    true, *worse, lumped = (
        community_table(side_of(network, labels))["evidence"].sum()
        for labels in (truth, frozen, jittery, halved, 0 * truth)
    )
    assert true > max(worse) > lumped == pytest.approx(0, abs=1e-6)


def test_snapshots_count_the_events_and_nothing_here_needs_a_refit():
    labels = np.array([[0] * 6 + [1] * 6] * 3 + [[1] + [0] * 5 + [1] * 6] * 3)
    tracker = CommunityTracker(random_state=0).fit(cliques(labels))
    table = tracker.summary("snapshots")
    assert table["nodes"].tolist() == [12] * 6
    assert table["moves"].tolist() == table["changed"].tolist() == [0, 0, 0, 1, 0, 0]
    assert not table[["births", "splits", "merges", "deaths"]].to_numpy().any()
    tracker.summary("communities"), tracker.summary("nodes")
    for shown in (tracker._repr_html_(), tracker._repr_mimebundle_()["text/html"]):
        assert shown.count("12 nodes form 2 communities") == 1
        assert "The labels show 1 move" in shown
        assert "CommunityTracker" in shown
    assert not tracker._weighed
    assert not {"levels_", "consensus_", "embeddings_"} & set(vars(tracker))
    assert "nodes form" not in CommunityTracker()._repr_html_()


def test_gaps_and_a_thin_last_window_are_told():
    labels = np.tile(np.repeat([0, 1], 5), (5, 1))
    matrices = cliques(labels)
    matrices[-1, 2:], matrices[-1, :, 2:] = 0, 0
    told = activity(side_of(TemporalNetwork(matrices, [1, 2, 9, 10, 11]), labels))
    assert "The last has only 1 edge" in told
    assert "Gaps without a snapshot: 1, the longest after time 2." in told


def test_the_map_links_communities_but_no_single_node():
    labels = np.array([[0, 0, 0, 1, 1, 2, 2, 3, 4]])
    network = TemporalNetwork([np.ones((9, 9))])
    drawn = community_map(side_of(network, labels))
    ids, (links,), (sizes,) = drawn["ids"], drawn["links"], drawn["sizes"]
    weights = {(ids[int(one)], ids[int(other)]): weight for one, other, weight in links}
    assert weights == pytest.approx({(0, 1): 1, (0, 2): 1, (1, 2): 4 / 6}, abs=1e-4)
    places, radii = np.array(drawn["places"]), drawn["scale"] * np.sqrt(sizes)
    gaps = np.linalg.norm(places[:, None] - places, axis=2) - radii[:, None] - radii
    assert gaps[np.triu_indices(5, 1)].min() > 0


@pytest.mark.parametrize("kind", ["simple", "directed", "multiview"])
@pytest.mark.usefixtures("any_batch")
def test_the_map_has_each_snapshots_own_links_heaviest_first(random_network, kind):
    _, dense = random_network(kind)
    labels = np.random.default_rng(0).permuted(np.tile(np.arange(12) // 4, (4, 1)), axis=1)
    drawn = community_map(side_of(TemporalNetwork(list(dense)), labels))
    members = labels[..., None] == drawn["ids"]
    blocks = np.einsum("tia,tvij,tjb->tab", members, dense, members)
    between = (blocks + blocks.swapaxes(1, 2)) * (1 - np.eye(3))
    for links, expected in zip(drawn["links"], between / between.max(), strict=True):
        found, weights = np.zeros((3, 3)), [weight for *_, weight in links]
        for one, other, weight in links:
            found[int(one), int(other)] += weight
        np.testing.assert_allclose(found + found.T, expected, atol=1e-4)
        assert weights == sorted(weights, reverse=True)
