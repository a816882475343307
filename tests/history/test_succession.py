"""An id follows its members, also where groups take turns and are never seen together."""

import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.history.changes import find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import TableHistory
from sdcd.history.succession import with_lasting_ids
from sdcd.history.table import filled_table
from sdcd.metrics import ami
from sdcd.report.results import Side
from sdcd.report.tables import lineage


def parsed(text):
    return np.array([[-1 if c == "." else int(c) for c in row] for row in text.split()])


def ids_of(table):
    states, ids = with_lasting_ids(StateLabels.of_table(table)), np.full(table.shape, -1)
    ids[states.snapshot, states.node] = states.label
    return ids


def told(table):
    changes = find_changes(StateLabels.of_table(ids_of(table)))
    return [(x.snapshot, x.kind) for x in changes.of_communities], len(changes.moves)


def leagues():
    return np.tile(np.arange(60) // 12, (30, 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("00011 22211", "00011 00011"),
        ("00011 22211 33311", "00011 00011 00011"),  # twice
        ("00011 ...11 22211", "00011 ...11 00011"),  # after a silence
        ("00000 11122", "00000 00011"),  # the larger part of a split
        ("00000 11100", "00000 00011"),  # whichever had the label
        ("00011 22222", "00011 00000"),  # and of a merge
        ("00011 11111", "00011 00000"),
        ("000000000 111223344", "000000000 000112233"),  # of however many parts
        ("000112233 444444444", "000112233 000000000"),
        ("000.. ..111", "000.. ..111"),  # one member does not carry a group
        ("00.... 111111", "00.... 111111"),  # nor do two found one of six
        ("000111222 345345345", "000111222 345345345"),  # nor does any outlive a shuffle
    ],
)
def test_the_id_goes_where_most_members_go(text, expected):
    assert ids_of(parsed(text)).tolist() == parsed(expected).tolist()


@pytest.mark.parametrize("guests_stay_until", [17, 30])
def test_a_league_dies_though_its_guests_remain_and_is_born_though_they_were_there(
    guests_stay_until,
):
    table = leagues()
    table[15:, :9] = table[guests_stay_until:, :12] = -1
    assert told(table) == ([(15, "death")], 0)
    assert told(table[::-1]) == ([(15, "birth")], 0)


def test_a_league_dies_when_all_but_one_scatter():
    table = leagues()
    table[29:, :11] = 1 + np.arange(11) % 4
    assert told(table) == ([(29, "death")], 11)


def test_two_stayers_among_newcomers_do_not_carry_an_id_on():
    table = np.hstack([leagues(), np.zeros((30, 10), int)])
    table[15:, :10] = table[:15, 60:] = -1
    assert told(table) == ([(15, "birth"), (15, "death")], 2)


def test_a_seed_ends_in_the_community_that_is_born_around_it():
    table = leagues()
    table[:15, :9] = table[15:18, 11] = -1
    ids = ids_of(table)
    seed, born = ids[0, 11], ids[15, 0]
    present, limits = np.full(table.shape, True), np.full(30, np.inf)
    assert seed != born
    assert (filled_table(TableHistory(ids), present, limits, np.arange(30))[15:, 11] == born).all()
    _, fates = lineage(Side.of_table(ids, range(60), np.arange(30)))
    assert fates[seed] == ("merge", [born])


@pytest.mark.parametrize("turnover", [0.1, 0.4, 0.6])
def test_steady_turnover_breaks_no_community(turnover):
    is_new = np.random.default_rng(0).random((40, 20 * 30)) < turnover
    is_new[0] = True
    nodes = np.cumsum(is_new.T).reshape(is_new.T.shape).T - 1
    table = np.full((40, nodes.max() + 1), -1)
    table[np.arange(40)[:, None], nodes] = np.arange(20 * 30) // 30
    assert np.array_equal(ids_of(table), table)


@pytest.mark.parametrize("n_communities", [1, 5])
def test_a_thin_last_snapshot_breaks_no_community(n_communities):
    table = np.tile(np.arange(20 * n_communities) // 20, (10, 1))
    table[-1, np.arange(table.shape[1]) % 20 > 1] = -1
    assert np.array_equal(ids_of(table), table)


@pytest.mark.parametrize("seed", range(20))
def test_no_two_communities_of_a_snapshot_share_an_id(seed):
    rng = np.random.default_rng(seed)
    table = np.repeat([rng.integers(-1, rng.integers(1, 7), 20) for _ in range(5)], 6, axis=0)
    table[rng.random(table.shape) < 0.2] = -1
    ids = ids_of(table)
    assert np.array_equal(ids[:, None] == ids[:, :, None], table[:, None] == table[:, :, None])


def test_a_few_who_vanish_a_snapshot_after_the_rest_keep_their_id():
    table = np.tile(np.arange(60) // 20, (30, 1))
    table[15:, 4:20] = table[16:, :4] = -1
    assert np.array_equal(ids_of(table), table)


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
