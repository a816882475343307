import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, generators
from sdcd.blockmodel.oracle import oracle_labels
from sdcd.experiments.datasets.nested_teams import nested_teams
from sdcd.live import advance
from sdcd.live.rewind import rewind


def new(*args, **params):
    return CommunityTracker(*args, random_state=0, **params)


def in_order(tracker, n_nodes):
    labels = np.full((len(tracker.labels_), n_nodes), -1)
    labels[:, tracker.nodes_] = tracker.labels_
    return labels


def kinds(tracker):
    return [(event.snapshot, event.kind) for event in tracker.events_ if event.kind != "move"]


@pytest.fixture
def eventful(planted, equal_blocks):
    truth = equal_blocks(50, 180, 6)
    truth[:20, 150:] = -1
    truth[25:, 30:45] = 6
    truth[30:, 90:120] = 2
    truth[33:, :30] = -1
    return planted(truth, 0.6, 0.02), truth


@pytest.mark.parametrize("n_fitted", [0, 10])
def test_events_are_dated_and_earlier_labels_never_change(eventful, one_by_one, mean_ami, n_fitted):
    (network, truth), tracker, labels = eventful, new(), np.empty((0, 0))
    if n_fitted:
        tracker.fit(TemporalNetwork(network[:n_fitted], present=network.present[:n_fitted]))
    for piece in one_by_one(network, n_fitted):
        tracker.partial_fit(piece)
        assert np.array_equal(tracker.labels_[: len(labels), : labels.shape[1]], labels)
        labels = tracker.labels_.copy()
    assert kinds(tracker) == [(20, "birth"), (25, "split"), (30, "merge"), (33, "death")]
    assert len(tracker.events_) < 8
    assert mean_ami(truth, in_order(tracker, 180)) > 0.995
    assert np.array_equal(in_order(tracker, 180) < 0, truth < 0)
    assert np.array_equal(np.isnan(tracker.confidence_), tracker.labels_ < 0)
    assert tracker.times_.tolist() == list(range(50))
    assert tracker.n_communities_[[0, 20, 25, 30, 33]].tolist() == [5, 6, 7, 6, 5]


def test_a_community_that_returns_keeps_its_id_and_has_not_died(planted, equal_blocks):
    truth = equal_blocks(18, 60, 3)
    truth[6:16, :20] = -1
    network = planted(truth, 0.6, 0.02)
    tracker = new().fit(TemporalNetwork(network[:16], present=network.present[:16]))
    assert kinds(tracker) == [(6, "death")]
    assert tracker.summary("events")["confidence"].item() > 0.9
    assert kinds(tracker.partial_fit(network[16:])) == []
    assert np.array_equal(tracker.labels_[-1], tracker.labels_[0])
    assert tracker.summary()["fate"].tolist() == ["end"] * 3


@pytest.mark.parametrize("n_changed", [0, 2])
def test_a_graph_that_hardly_changes_has_no_sure_event(n_changed):
    graph, graphs = nx.powerlaw_cluster_graph(150, 3, 0.6, seed=1), []
    for t in range(14):
        graphs.append(graph.copy())
        if n_changed:
            nx.double_edge_swap(graphs[-1], n_changed, seed=t)
    tracker = new().partial_fit(graphs)
    assert (tracker.summary("events")["confidence"] < 0.9).all()
    if not n_changed:
        assert not tracker.events_
        assert (tracker.labels_ == tracker.labels_[0]).all()


def test_a_corrected_label_is_no_move(planted, equal_blocks):
    network = planted(equal_blocks(20, 120, 3), 0.2, 0.08)
    tracker = new().partial_fit(network)
    assert np.count_nonzero(np.diff(tracker.labels_, axis=0)) > len(tracker.events_) == 0


@pytest.mark.parametrize("is_reopened", [False, True])
def test_next_to_nothing_new_changes_next_to_nothing(is_reopened):
    graph = nx.powerlaw_cluster_graph(200, 3, 0.6, seed=0)  # searches divide it in many ways
    tracker = new().fit([graph] * 2)
    before = tracker.labels_[-1].copy()
    if is_reopened:
        rewind(tracker)
    later = nx.Graph([*graph.edges, (150, 199)])
    tracker.partial_fit([later] * 4)
    changed = set(np.array(tracker.nodes_)[(tracker.labels_ != before).any(axis=0)])
    assert changed <= {*later[150], *later[199]}  # an end of the edge may take a neighbour along
    assert len(tracker.events_) <= 2


def test_a_change_in_a_small_part_of_a_lasting_graph_shows_at_once():
    graph = nx.ring_of_cliques(20, 6)
    merged = nx.compose(graph, nx.complete_graph(12))
    tracker = new().fit([graph] * 6).partial_fit([merged] * 4)
    assert kinds(tracker) == [(6, "merge")]
    assert np.array_equal(tracker.labels_[-1, 12:], tracker.labels_[0, 12:])


@pytest.mark.parametrize(
    ("kind", "nodes", "label"), [("split", slice(15), 8), ("merge", slice(30), 1)]
)
def test_a_long_calm_does_not_delay_an_event(planted, equal_blocks, kind, nodes, label):
    truth = equal_blocks(44, 240, 8)
    truth[40:, nodes] = label
    network = planted(truth, 0.7, 0.005)
    tracker = new().fit(network[:36]).partial_fit(network[36:])
    assert kinds(tracker) == [(40, kind)]
    assert tracker.n_communities_[41] == len(set(truth[-1]))
    live, whole = (x.summary("events")["confidence"].item() for x in (tracker, new().fit(network)))
    assert live == pytest.approx(whole, abs=0.05)


def test_strangers_go_to_the_background_and_make_no_event():
    graphs = [
        nx.Graph(nx.planted_partition_graph(3, 20, 0.4, 0.02, seed=t).edges) for t in range(9)
    ]
    for t, graph in enumerate(graphs, 1):
        graph.add_edges_from((100 * t + i, 100 * t + i + 1) for i in range(0, 80, 2))
    tracker = new().partial_fit(graphs)
    frame = tracker.to_frame()
    strangers = frame[frame["node"] >= 100]
    assert (strangers["community"].nunique(), strangers["confidence"].max()) == (1, 0)
    assert frame["community"].nunique() == 4
    assert (tracker.events_, set(tracker.n_communities_)) == ([], {3})


def test_batching_and_the_future_make_no_difference():
    network = generators.dynamic_sbm(90, 12, 3, 0.3, 0.1, random_state=0).network
    whole, part = new().partial_fit(network), new().partial_fit(network[:5])
    assert np.array_equal(whole.confidence_[:5], part.confidence_)
    part.partial_fit(network[5:6]).partial_fit(network[6:])
    assert np.array_equal(whole.labels_, part.labels_)


def test_it_comes_close_to_the_oracle_that_sees_no_future(mean_ami):
    network, truth = generators.dynamic_sbm(
        n_snapshots=50, p_switch=0.02, repeat_switches=True, random_state=0
    )
    ceiling = [oracle_labels(TemporalNetwork(network[:t]), truth[:t])[-1] for t in range(11, 51)]
    tracker = new().partial_fit(network)
    assert mean_ami(truth[10:], tracker.labels_[10:]) > mean_ami(truth[10:], ceiling) - 0.04
    assert 0.01 < tracker._live.rate < 0.04


def test_the_switching_rate_adapts(planted, equal_blocks):
    truth, rng = equal_blocks(55, 120, 3), np.random.default_rng(0)
    for t in range(20, 55):
        truth[t:] = (truth[t] + (rng.random(120) < 0.2)) % 3
    network = planted(truth, 0.5, 0.05)
    tracker = new().fit(network[:20])
    assert tracker._learned["rate"] < 0.01
    assert tracker.partial_fit(network[20:])._live.rate > 0.1


def test_an_update_reads_only_the_latest_snapshots(planted, equal_blocks):
    network = planted(equal_blocks(80, 40, 2), 0.6, 0.05)
    tracker = new().partial_fit(network[:50])
    tracker._live.history.snapshots[1:18] = [None] * 17
    assert tracker.partial_fit(network[50:]).n_communities_.tolist() == [2] * 80


FLOW = [[1 / 2, 5 / 6, 1 / 6], [1 / 6, 1 / 2, 5 / 6], [5 / 6, 1 / 6, 1 / 2]]


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("signed_sbm", {"p_out": 0.3, "eta_in": 0.3, "eta_out": 0.3}),
        ("directed_sbm", {"n_communities": 3, "p_in": 0.2, "orientation": FLOW}),
        ("multiview_sbm", {"p_in": 0.4}),
        (
            "coblock_model",
            {"block_probabilities": [[0.5, 0.3, 0.1], [0.1, 0.3, 0.5]], "n_columns": 150},
        ),
    ],
)
def test_every_kind_of_network_goes_on(name, params, mean_ami):
    data = getattr(generators, name)(n_snapshots=12, random_state=0, **params)
    tracker = new().fit(data.network[:6]).partial_fit(data.network[6:])
    assert mean_ami(data.labels[6:], tracker.labels_[6:]) > 0.9
    if data.column_labels is not None:
        assert mean_ami(data.column_labels[6:], tracker.column_labels_[6:]) > 0.85


@pytest.mark.parametrize("params", [{"n_communities": 3}, {"max_communities": 3}])
def test_a_bound_on_the_count_holds(eventful, one_by_one, params):
    tracker = new(**params)
    for piece in one_by_one(eventful[0], 15):
        tracker.partial_fit(piece)
    assert tracker.n_communities_.max() == 3


def test_empty_tiny_and_foreign_snapshots_are_taken():
    graphs = [nx.empty_graph(3), nx.barbell_graph(5, 0), nx.empty_graph(10), nx.path_graph(2)]
    tracker = new().partial_fit(graphs)
    assert tracker.labels_[:3].tolist() == [[-1] * 10, *[[0] * 5 + [1] * 5] * 2]
    with pytest.warns(UserWarning, match="name them alike"):
        tracker.partial_fit([nx.complete_graph("abcd")])
    assert tracker.nodes_[10:] == list("abcd")
    assert tracker.labels_[-1].tolist() == [-1] * 10 + [2] * 4


@pytest.mark.parametrize(
    ("change", "times", "message"),
    [
        (lambda x: x, ["2024-01-02"], "not after 2024-01-02"),
        (lambda x: x, None, "give later dates"),
        (lambda x: x[:9, :9], ["2024-01-03"], "9 nodes without names"),
        (lambda x: (x, x), ["2024-01-03"], "2 views"),
    ],
)
def test_snapshots_that_do_not_follow_are_refused_and_change_nothing(change, times, message):
    edges = np.kron(np.eye(2), np.ones((5, 5)))
    network = TemporalNetwork([edges] * 2, ["2024-01-01", "2024-01-02"], nodes="abcdefghij")
    tracker = new().fit(network)
    with pytest.raises(ValueError, match=message):
        tracker.partial_fit([change(edges)], times)
    tracker.partial_fit([edges], ["2024-01-05"])
    assert (tracker.labels_.shape, tracker.nodes_) == ((3, 10), list("abcdefghij"))


def test_an_interrupted_update_leaves_the_tracker_whole(eventful, one_by_one, monkeypatch):
    pieces = list(one_by_one(eventful[0]))[18:23]
    broken, unbroken = new(), new()
    for piece in pieces:
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(advance._Draft, "label_idle_nodes", lambda *_: 1 / 0)
            broken.partial_fit(piece)
        broken.partial_fit(piece), unbroken.partial_fit(piece)
    assert broken.to_frame().equals(unbroken.to_frame())


@pytest.mark.parametrize("call", ["partial_fit", "save"])
@pytest.mark.parametrize(
    "params", [{"smoothing": "geodesic"}, {"method": "osc"}, {"method": "hsc"}]
)
def test_other_smoothings_and_methods_refuse_by_name(call, params, tmp_path):
    edges = [np.kron(np.eye(2), np.ones((5, 5)))] * 3
    tracker = new(2, **params).fit(edges)
    with pytest.raises(ValueError, match=f"{call} .*{next(iter(params.values()))}"):
        getattr(tracker, call)(tmp_path / "saved" if call == "save" else edges)


def test_tables_pages_and_embeddings_cover_the_whole_history(eventful, tmp_path):
    tracker = pickle.loads(pickle.dumps(new().partial_fit(eventful[0])))
    table = tracker.summary()
    assert (len(table), table["last_time"].max()) == (7, 49)
    assert pd.notna(table["inside_share"]).all()
    tracker.to_html(tmp_path / "report.html")
    tracker.to_gexf(tmp_path / "graph.gexf")
    assert tracker.embeddings_.shape == (50, 180, tracker.n_components_)
    assert (tracker.method_, tracker.consensus_.shape) == ("nsc", (180,))
    assert tracker.fit(eventful[0][:3]).labels_.shape == (3, 180)


def test_the_last_snapshot_of_a_fit_can_be_taken_back(planted, equal_blocks):
    network = planted(equal_blocks(5, 40, 2), 0.6, 0.05)
    tracker = new().fit(network)
    labels = tracker.labels_
    rewind(tracker)
    assert np.array_equal(tracker.labels_, labels[:4])
    assert np.array_equal(tracker.partial_fit(network[4:]).labels_, labels)
    with pytest.raises(ValueError, match="taken back"):
        rewind(tracker)


def test_a_batch_is_refused_whole():
    edges = np.kron(np.eye(2), np.ones((5, 5)))
    tracker = new(method="nsc").fit([edges] * 2)
    with pytest.raises(ValueError, match="snapshot 1 has negative"):
        tracker.partial_fit([edges, edges - 0.1])
    assert len(tracker.labels_) == 2


def test_a_given_count_is_a_floor_too():
    edges = np.kron(np.eye(3), np.ones((8, 8)))
    assert new(4).partial_fit([edges] * 12).n_communities_.tolist() == [4] * 12


def test_graphs_without_nodes_or_edges_can_come_at_any_time():
    tracker = new().partial_fit([nx.empty_graph(4)])
    with pytest.raises(ValueError, match="nothing to report"):
        tracker.summary()
    tracker.partial_fit([nx.barbell_graph(5, 0)]).partial_fit([nx.Graph()])
    assert tracker.n_communities_.tolist() == [0, 2, 0]


@pytest.mark.parametrize("use", ["consensus_", "embeddings_", "summary", "partial_fit"])
def test_matrices_that_changed_after_the_fit_are_noticed(planted, equal_blocks, use):
    snapshots = planted(equal_blocks(3, 40, 2), 0.6, 0.05).snapshots
    tracker = new().fit(snapshots)
    snapshots[1].data[:] = 0
    with pytest.raises(ValueError, match="changed since the fit"):
        getattr(tracker, use)(*[snapshots[:1]] * (use == "partial_fit"))


def test_a_stream_outgrows_what_its_first_snapshots_could_show(mean_ami):
    shortfalls = []
    for network, truth in (nested_teams(random_state=seed) for seed in range(4)):
        live = in_order(new().partial_fit(network), network.n_nodes)
        whole = new().fit_predict(network)
        shortfalls.append(mean_ami(truth[-1:], whole[-1:]) - mean_ami(truth[-1:], live[-1:]))
    assert np.mean(shortfalls) < 0.04


@pytest.mark.parametrize("seed", range(3))
def test_a_reshuffle_that_is_seen_late_is_not_lost(planted, equal_blocks, seed):
    truth = equal_blocks(16, 120, 4)
    truth[8:] = np.arange(120) % 4
    tracker = new().partial_fit(planted(truth, 0.2, 0.02, seed=seed))
    assert kinds(tracker) == [(8, "birth")] * 4 + [(8, "death")] * 4
