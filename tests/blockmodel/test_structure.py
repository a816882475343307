"""What the tracker finds at any window, at each level, near the limit of detection and in noise."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, generators, read_edges
from sdcd.blockmodel.inference.evidence import ALIKE
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.search.driver import Search
from sdcd.experiments.datasets.histories import draw_log
from sdcd.metrics import ami
from sdcd.parameters import make_plan


def fitted(network, *count, **params):
    return CommunityTracker(*count, random_state=0, **params).fit(network)


@pytest.mark.parametrize("window", [1, 10, 100])
def test_the_window_does_not_decide_the_answer(window):
    log = draw_log(150, 400, 5, degree=0.15, lasting=0.6, p_move=0)
    frame = fitted(read_edges(log.rows, window=window)).to_frame()
    homes = pd.Series(log.truth.label).groupby(log.truth.node).first()
    assert frame["community"].nunique() == 5
    assert ami(homes[frame["node"]].to_numpy(), frame["community"].to_numpy()) > 0.97


def test_a_move_in_pooled_snapshots_lies_within_its_interval():
    log = draw_log(150, 400, 5, degree=0.4, p_move=0.0005, random_state=1)
    tracker = fitted(read_edges(log.rows, window=1))
    assert tracker._history(0).states.step > 2
    stays = log.truth.stays
    times = pd.Series(stays.first[stays.is_arrival], stays.node[stays.is_arrival])
    sure = tracker.summary("events").query("confidence >= 0.9")
    true = times[sure["node"]].to_numpy()
    assert len(sure) > 3
    assert ((sure["earliest"] <= true) & (true <= sure["latest"])).all()


def test_strangers_share_one_id_without_confidence_or_events():
    graphs = [
        nx.Graph(nx.planted_partition_graph(3, 20, 0.4, 0.02, seed=t).edges) for t in range(4)
    ]
    for t, graph in enumerate(graphs, 1):
        for first in range(1000 * t, 1000 * t + 300, 3):
            nx.add_path(graph, range(first, first + 2 + first % 2))
    tracker = fitted(graphs)
    frame = tracker.to_frame()
    assert frame.groupby(frame["node"] >= 1000)["community"].unique().map(set).tolist() == [
        {0, 1, 2},
        {3},
    ]
    assert frame.loc[frame["node"] >= 1000, "confidence"].max() == 0
    assert (tracker.events_, set(tracker.n_communities_)) == ([], {3})
    assert len(tracker.summary("communities")) == 3


def test_separate_pieces_are_not_joined_by_loose_pairs():
    graph = nx.disjoint_union_all([nx.star_graph(24)] * 4 + [nx.path_graph(2)] * 30)
    labels = fitted([graph]).labels_[0]
    assert ami(labels[:100], np.arange(100) // 25) == pytest.approx(1)


@pytest.mark.parametrize("mean_degree", [2, 8])
def test_a_random_graph_has_one_community(mean_degree):
    graphs = [nx.gnp_random_graph(300, mean_degree / 300, seed=t) for t in range(6)]
    with pytest.warns(UserWarning, match="no community structure"):
        assert set(fitted(graphs).labels_.ravel()) <= {-1, 0}


def test_groups_end_where_noise_begins_and_last_through_a_spell_of_it():
    groups = [nx.planted_partition_graph(4, 25, 0.35, 0.04, seed=t) for t in range(10)]
    noise = [nx.gnp_random_graph(100, 0.12, seed=t) for t in range(14)]
    ended = fitted(groups[:5] + noise)
    assert [(event.snapshot, event.kind) for event in ended.events_] == [(5, "death")] * 4
    assert ended.n_communities_.tolist() == [4] * 5 + [1] * 14
    resumed = fitted(groups[:5] + noise + groups[5:])
    assert (resumed.events_, resumed.confidence_[5:19].max()) == ([], 0)
    assert np.array_equal(resumed.labels_[0], resumed.labels_[-1])


def test_cliques_that_interrupt_lasting_groups_are_communities(planted, equal_blocks, mean_ami):
    truth = equal_blocks(7, 96, 6)
    truth[3] = np.where(np.arange(96) % 2, -1, np.arange(96) // 2 % 12)
    assert mean_ami(truth, fitted(planted(truth, 1, 0)).labels_) == pytest.approx(1)


def test_distinct_groups_stay_apart_until_they_merge():
    network, truth = generators.granell_benchmark(n_snapshots=24, kind="merge", random_state=3)
    tracker = fitted(network)
    assert ami(truth[0], tracker.labels_[0]) == pytest.approx(1)
    assert {"merge", "split"} <= {event.kind for event in tracker.events_}


@pytest.mark.parametrize(("within", "expected"), [(0, 1), (0.4, 4)])
def test_only_related_series_have_communities(within, expected):
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((200, 4))[:, np.arange(48) % 4]
    series = np.sqrt(within) * factors + np.sqrt(1 - within) * rng.standard_normal((200, 48))
    windows = [np.corrcoef(series[start : start + 30].T) for start in range(0, 171, 10)]
    with pytest.warns(UserWarning, match="no community") if not within else np.errstate():
        assert fitted(windows).n_communities_.max() == expected


@pytest.mark.parametrize(("count", "seed"), [("auto", 0), (2, 0), (2, 1), (2, 2)])
def test_a_faint_signal_is_found_and_its_confidence_holds(count, seed, mean_ami):
    network, truth = generators.threshold_sbm(
        800, 12, mean_degree=6, signal=1.1, memory=0.6, random_state=0
    )
    tracker = CommunityTracker(count, random_state=seed).fit(network)
    right = np.mean(tracker.labels_ == truth)
    assert mean_ami(truth, tracker.labels_) > 0.25
    assert max(right, 1 - right) == pytest.approx(np.nanmean(tracker.confidence_), abs=0.04)


def test_the_consensus_of_a_restless_network_has_its_groups(planted, equal_blocks):
    homes, rng = equal_blocks(12, 90, 3), np.random.default_rng(0)
    truth = np.where(rng.random(homes.shape) < 0.25, rng.integers(3, size=homes.shape), homes)
    tracker = fitted(planted(truth, 0.7, 0.02))
    assert ami(homes[0], tracker.consensus_) == pytest.approx(1)
    assert np.mean(tracker.labels_ == tracker.consensus_) > 0.75


@pytest.mark.parametrize(
    ("in_division", "counts"), [(0.01, [8]), (0.03, [4, 8]), (0.08, [4, 8]), (0.16, [4, 8])]
)
def test_levels_are_nested_and_only_those_of_the_network(in_division, counts):
    team = np.arange(200) // 25
    chance = np.where(team[:, None] // 2 == team // 2, in_division, 0.01)
    chance[team[:, None] == team] = 0.35
    upper = np.triu(np.random.default_rng(0).random((8, 200, 200)) < chance, 1)
    tracker = fitted(upper | upper.swapaxes(1, 2))
    assert any(level is tracker.labels_ for level in tracker.levels_)
    for at, (level, count) in enumerate(zip(tracker.levels_, counts, strict=True)):
        assert ami(level.ravel(), np.tile(team * count // 8, 8)) == pytest.approx(1)
        assert np.array_equal(tracker.to_frame(level=at)["community"], level.ravel())
    with pytest.raises(ValueError, match=f"levels_ has {len(counts)}"):
        tracker.to_frame(level=2)


def test_change_does_not_pass_for_noise(planted):
    """Pairs recur in the sum of the snapshots only because they share a community for a while."""
    truth = np.random.default_rng(0).integers(5, size=(4, 100)).repeat(4, axis=0)
    plan = make_plan(CommunityTracker(), planted(truth, 0.4, 0.03), None)
    searches = [Search(Layout.of(plan).terms, np.random.default_rng(seed)) for seed in range(8)]
    misled = [search for search in searches if search.noise.repeats[0] > ALIKE]
    for search in misled:
        search.run()
    assert misled and all(search.noise.repeats[0] < ALIKE for search in misled)


def test_the_consensus_is_the_same_at_any_seed(planted, equal_blocks):
    classes, circles = equal_blocks(6, 150, 5), equal_blocks(6, 150, 30)
    layers = planted(classes, 0.08, 0.01, keep=0.6), planted(circles, 0.7, 0, keep=0.6, seed=1)
    edges = [(a + b) > 0 for a, b in zip(*layers, strict=True)]
    first, *others = (CommunityTracker(random_state=x).fit(edges).consensus_ for x in range(4))
    assert min(ami(first, other) for other in others) > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_faint_communities_that_last_are_found_at_any_seed(seed, mean_ami):
    network, truth = generators.threshold_sbm(1000, 10, signal=0.24, memory=1, random_state=0)
    assert mean_ami(truth, CommunityTracker(2, random_state=seed).fit_predict(network)) > 0.5


def parliament(party, usual, turnover, seed):
    """Everyone agrees with everyone to some degree, so the sum of the snapshots shows the terms."""
    rng, n = np.random.default_rng(seed), len(party)
    members, agreement, truth = np.arange(n), np.zeros((24, 6 * n, 6 * n)), np.full((24, 6 * n), -1)
    for t in range(24):
        if t % 4 == 0:
            members = np.where(rng.random(n) < turnover, n * (t // 4) + np.arange(n), members)
        upper = np.triu(rng.binomial(60, usual[np.ix_(party, party)]), 1)
        agreement[t][np.ix_(members, members)], truth[t, members] = upper + upper.T, party
    return agreement, truth


def test_a_small_party_has_a_level_though_elections_replace_half_of_the_members(mean_ami):
    usual = np.array([[0.9, 0.65, 0.2], [0.65, 0.9, 0.2], [0.2, 0.2, 0.9]])
    agreement, truth = parliament(np.repeat([0, 1, 2], [40, 12, 40]), usual, 0.5, seed=0)
    tracker = CommunityTracker(random_state=0).fit(agreement)
    assert mean_ami(truth, tracker.levels_[-1]) > 0.98


@pytest.mark.parametrize("seed", range(3))
def test_parties_that_differ_slightly_are_followed_through_elections(mean_ami, seed):
    party = np.repeat([0, 1, 2], [40, 30, 30])
    agreement, truth = parliament(party, 0.6 + 0.1 * np.eye(3), 0.6, seed)
    assert mean_ami(truth, CommunityTracker(random_state=seed).fit_predict(agreement)) > 0.98
