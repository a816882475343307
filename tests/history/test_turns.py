"""Groups that are never seen together have an id each; one that is seldom seen keeps its own."""

import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.history.labels import StateLabels
from sdcd.history.succession import with_lasting_ids
from sdcd.metrics import ami


def ids_of(table):
    states, ids = with_lasting_ids(StateLabels.of_table(table)), np.full(table.shape, -1)
    ids[states.snapshot, states.node] = states.label
    return ids


@pytest.mark.parametrize(("n_shifts", "length"), [(2, 1), (2, 4), (3, 1)])
def test_shifts_that_share_a_label_are_told_apart(n_shifts, length):
    shift = np.arange(20 * n_shifts) // 20
    is_on = np.arange(24)[:, None] // length % n_shifts == shift
    assert np.array_equal(ids_of(np.where(is_on, 0, -1)), np.where(is_on, shift, -1))


def test_a_group_that_takes_the_label_of_a_resting_one_keeps_its_own_id():
    truth = np.tile(np.arange(60) // 30, (12, 1))
    truth[5:8, :30] = -1
    table = truth.copy()
    table[5:8, 30:] = 0
    assert np.array_equal(ids_of(table), truth)


@pytest.mark.parametrize("seed", range(5))
def test_newcomers_who_come_in_bursts_among_rare_members_take_no_turn(seed):
    rng = np.random.default_rng(seed)
    is_seen = np.zeros((40, 2100), bool)
    is_seen[:, :100] = rng.random((40, 100)) < rng.uniform(0.03, 0.6, (40, 1))
    is_seen[:, 100:] = np.arange(40)[:, None] == np.arange(2000) // 50
    # Half of them are seen once more, some time later.
    again = np.arange(100, 2100, 2)
    is_seen[((again - 100) // 50 + rng.integers(1, 6, 1000)).clip(0, 39), again] = True
    ids = ids_of(np.where(is_seen, 0, -1))
    assert np.mean(ids[is_seen] == 0) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_the_tracker_keeps_day_and_night_teams_apart_though_some_change_shift(seed):
    rng = np.random.default_rng(seed)
    team, snapshots, truth = np.arange(120) // 20, [], []
    for t in range(24):
        team = np.where(rng.random(120) < 0.01, rng.integers(6, size=120), team)
        is_on = team % 2 == t % 2
        chances = np.where(team[:, None] == team, 0.3, 0.02) * np.outer(is_on, is_on)
        edges = np.triu(rng.random((120, 120)) < chances, 1)
        snapshots.append(edges | edges.T)
        truth.append(np.where(snapshots[-1].any(axis=0), team, -1))
    tracker, truth = CommunityTracker(random_state=seed).fit(np.array(snapshots)), np.array(truth)
    assert ami(truth[truth >= 0], tracker.labels_[truth >= 0]) > 0.95


@pytest.mark.parametrize("seed", range(5))
def test_members_who_seldom_come_twice_in_a_row_are_no_shifts(seed):
    rng, is_seen = np.random.default_rng(seed), np.zeros((60, 60), bool)
    for t in range(60):
        is_seen[t] = rng.random(60) < np.where(is_seen[t - 1], 0.1, 0.6)
    assert ids_of(np.where(is_seen, 0, -1)).max() == 0
