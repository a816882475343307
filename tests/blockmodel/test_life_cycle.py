import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.generators import dynamic_sbm


def community_events(tracker):
    return [(event.snapshot, event.kind) for event in tracker.events_ if event.kind != "move"]


def test_births_splits_merges_and_deaths_are_dated(planted, equal_blocks, mean_ami):
    truth = equal_blocks(32, 180, 6)
    truth[:8, 150:] = -1
    truth[14:, 30:45] = 6
    truth[20:, 90:120] = 2
    truth[26:, :30] = -1
    tracker = CommunityTracker(random_state=0).fit(planted(truth, 0.5, 0.03))
    assert community_events(tracker) == [(8, "birth"), (14, "split"), (20, "merge"), (26, "death")]
    assert mean_ami(truth, tracker.labels_) > 0.995
    assert np.array_equal(tracker.labels_ < 0, truth < 0)
    assert np.array_equal(np.isnan(tracker.confidence_), truth < 0)
    assert len(np.unique(tracker.labels_[:, 120:150])) == 1


def test_given_counts_may_change(planted, equal_blocks, mean_ami):
    truth = equal_blocks(12, 80, 4)
    truth[6:, 60:] = 2
    counts = [4] * 6 + [3] * 6
    tracker = CommunityTracker(counts, random_state=0).fit(planted(truth, 0.5, 0.05))
    assert tracker.n_communities_.tolist() == counts
    assert mean_ami(truth, tracker.labels_) > 0.99


def test_a_node_without_edges_is_labelled_from_other_snapshots(planted, equal_blocks):
    edges = np.array([each.toarray() for each in planted(equal_blocks(8, 40, 2), 0.6, 0.05)])
    edges[2:6, 0] = edges[2:6, :, 0] = 0
    labels = CommunityTracker(random_state=0).fit_predict(edges)
    assert np.array_equal(labels[:, 0], labels[:, 1])


@pytest.mark.parametrize(
    ("n_snapshots", "size", "p", "keep"),
    [(10, 150, 0.1, 0), (1, 200, 0.05, 0), (12, 150, 0.06, 0.95), (12, 300, 0.004, 0.5)],
)
def test_noise_gives_one_community_and_a_warning(planted, n_snapshots, size, p, keep):
    network = planted(np.zeros((n_snapshots, size), int), p, p, keep)
    with pytest.warns(UserWarning, match="no community structure"):
        assert CommunityTracker(random_state=0).fit_predict(network).max() == 0


def test_communities_forced_on_noise_are_called_a_guess(planted):
    network = planted(np.zeros((10, 150), int), 0.1, 0.1)
    with pytest.warns(UserWarning, match="no better than chance"):
        tracker = CommunityTracker(2, random_state=0).fit(network)
    assert tracker.n_communities_.max() == 2
    assert tracker.confidence_.mean() < 0.7


def test_a_binding_bound_warns(planted, equal_blocks):
    network = planted(equal_blocks(5, 90, 6), 0.6, 0.03)
    with pytest.warns(UserWarning, match="max_communities=4"):
        tracker = CommunityTracker(max_communities=4, random_state=0).fit(network)
    assert tracker.n_communities_.max() == 4


def test_circles_of_friends_do_not_split_their_class(planted, equal_blocks, mean_ami):
    classes, circles = equal_blocks(20, 160, 5), equal_blocks(20, 160, 10)
    layers = planted(classes, 0.2, 0.01, keep=0.6), planted(circles, 0.3, 0, keep=0.6, seed=1)
    edges = [(a + b) > 0 for a, b in zip(*layers, strict=True)]
    assert mean_ami(classes, CommunityTracker(random_state=0).fit_predict(edges)) == 1


def test_communities_that_merge_and_part_again_are_reported(planted, equal_blocks, mean_ami):
    truth = equal_blocks(27, 120, 4)
    truth[9:18, 90:] = 2
    tracker = CommunityTracker(random_state=0).fit(planted(truth, 0.4, 0.03))
    assert community_events(tracker) == [(9, "merge"), (18, "split")]
    assert mean_ami(truth, tracker.labels_) > 0.995


def test_a_snapshot_that_a_start_gets_half_right_is_searched_again(mean_ami):
    network, truth = dynamic_sbm(200, 12, 3, 0.4, 0.05, 0.5, repeat_switches=True, random_state=0)
    assert mean_ami(truth, CommunityTracker(random_state=0).fit_predict(network)) > 0.999


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("when", [7, 15])
def test_a_division_that_lasts_one_snapshot_is_found(planted, equal_blocks, when, seed):
    truth = equal_blocks(16, 180, 6)
    truth[when, 30:45] = 6
    tracker = CommunityTracker(random_state=0).fit(planted(truth, 0.6, 0.02, seed=seed))
    assert tracker.n_communities_.tolist() == [6 + (t == when) for t in range(16)]


@pytest.mark.parametrize("seed", range(3))
def test_groups_that_grow_together_are_two_for_as_long_as_they_differ(seed):
    group, rng = np.arange(128) // 32, np.random.default_rng(seed)
    across = np.repeat([0.05, 0.3, 0.5], 6)
    chance = np.tile(np.where(group[:, None] == group, 0.5, 0.05), (18, 1, 1))
    chance[:, :32, 32:64] = across[:, None, None]
    upper = np.triu(rng.random(chance.shape) < chance, 1)
    tracker = CommunityTracker(random_state=0).fit(upper | upper.swapaxes(1, 2))
    assert community_events(tracker) == [(12, "merge")]


def test_a_slight_but_plain_division_is_found_where_all_seemed_one(mean_ami):
    """All teams meet. In the first seasons, those of a half meet only once more."""
    halves = np.where(np.arange(24)[:, None] < 4, np.arange(20) % 2, np.arange(20) // 10)
    is_same = halves[:, :, None] == halves[:, None]
    games = np.where(np.arange(24)[:, None, None] < 4, 4 + is_same, 2 + 6 * is_same)
    labels = CommunityTracker(random_state=0).fit_predict(games * (1 - np.eye(20)))
    assert mean_ami(halves, labels) == pytest.approx(1)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((1, 2), [(6, "split")]),
        ((3, 1), [(6, "merge")]),
        ((2, 1, 2), [(6, "merge"), (12, "split")]),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_a_network_that_is_one_community_for_a_while_merges_or_splits(
    planted, equal_blocks, counts, expected, seed
):
    truth = np.vstack([equal_blocks(6, 120, k) for k in counts])
    tracker = CommunityTracker(random_state=0).fit(planted(truth, 0.2, 0.02, seed=seed))
    assert [(event.snapshot, event.kind) for event in tracker.events_] == expected
    assert tracker.summary("events")["confidence"].min() >= 0.9
    assert tracker.confidence_.mean(axis=1).min() > 0.9


@pytest.mark.parametrize(("n_snapshots", "n_entrants"), [(12, 32), (24, 24)])
def test_nobody_changes_league_for_a_cup(planted, equal_blocks, n_snapshots, n_entrants):
    truth, rng = equal_blocks(n_snapshots, 120, 6), np.random.default_rng(0)
    for cup in truth[1::3]:
        cup[:] = -1
        cup[rng.choice(120, n_entrants, replace=False)] = np.arange(n_entrants) // 4
    events = CommunityTracker(random_state=0).fit(planted(truth, 1, 0)).summary("events")
    assert (events["confidence"] < 0.5).all()


def test_the_split_of_a_small_community_is_sure_though_it_is_no_denser(equal_blocks):
    truth, rng = equal_blocks(16, 120, 2), np.random.default_rng(0)
    truth[8:, :10] = 2
    counts = np.triu(rng.poisson(np.where(truth[:, :, None] == truth[:, None], 3, 0.7)), 1)
    tracker = CommunityTracker(random_state=0).fit(counts + counts.transpose(0, 2, 1))
    assert community_events(tracker) == [(8, "split")]
    assert tracker.summary("events")["confidence"].item() >= 0.9
    assert tracker.summary("communities")["evidence"].min() > 0


@pytest.mark.parametrize("counts", [(1, 2, 4), (4, 2, 1)])
def test_stray_enmities_do_not_divide_a_spell_with_one_faction(equal_blocks, counts):
    truth, rng = np.vstack([equal_blocks(6, 120, k) for k in counts]), np.random.default_rng(1)
    signs = np.where(truth[:, :, None] == truth[:, None], 1, -1)
    upper = np.triu(signs * rng.choice([0, 1, -1], signs.shape, p=[0.8, 0.18, 0.02]), 1)
    tracker = CommunityTracker(random_state=0).fit(upper + upper.swapaxes(1, 2))
    assert np.array_equal(tracker.n_communities_, np.repeat(counts, 6))


@pytest.mark.parametrize("seed", range(3))
def test_a_small_cocluster_begins_when_it_splits_off(equal_blocks, seed):
    truth, rng = equal_blocks(16, 120, 2), np.random.default_rng(seed)
    truth[8:, :10] = 2
    chances = np.where(truth[:, :, None] == truth[:, None], 0.25, 0.025)
    network = TemporalNetwork(rng.random(chances.shape) < chances, column_nodes=range(200, 320))
    assert community_events(CommunityTracker(random_state=0).fit(network)) == [(8, "split")]


def test_communities_keep_their_ids_through_one_meeting_of_all(planted, equal_blocks):
    truth = equal_blocks(16, 120, 6)
    truth[8] = 0
    tracker = CommunityTracker(random_state=0).fit(planted(truth, 0.3, 0.01))
    assert tracker.events_ == []
    assert np.array_equal(tracker.labels_[7], tracker.labels_[9])
