"""Ids, events and their confidence, from the default tracker's fit."""

import pickle
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.experiments.datasets.histories import draw_log
from sdcd.experiments.development.calibration import judge
from sdcd.generators import dynamic_lfr
from sdcd.history.changes import find_changes
from sdcd.history.labels import StateLabels
from sdcd.history.lives import lives

RELEASE = Path(__file__).parents[1] / "live" / "format_1"


def parsed(text):
    rows = [[-1 if c == "." else int(c) for c in row] for row in text.split()]
    return StateLabels.of_table(np.array(rows))


def fitted(network, **params):
    return CommunityTracker(random_state=0, **params).fit(network)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0011 00.. 0011", "0011 00.. 0011"),  # through a silence
        ("00.. .00. ..00", "00.. .00. ..00"),  # through turnover
        ("0011 0000 0011", "0011 0000 0022"),  # not through a merge
        ("11.. ..11", "00.. ..11"),  # nor where nobody stays
    ],
)
def test_a_label_has_one_id_for_each_life(text, expected):
    assert np.array_equal(lives(parsed(text)), parsed(expected).label)


def test_none_of_many_small_communities_dies_for_its_members_to_found_another():
    sizes = {"min_size": 10, "max_size": 20, "mean_degree": 6, "max_degree": 15}
    events = {"n_births": 10, "n_deaths": 10, "n_merges": 10, "n_splits": 10}
    network, _ = dynamic_lfr(n_nodes=15000, n_snapshots=4, **sizes, **events, random_state=0)
    labels = fitted(network).labels_
    n_dead = 0
    for before, after in pairwise(labels):
        for dead in np.setdiff1d(before[before >= 0], after):
            n_dead += 1
            for born in np.setdiff1d(after[(before == dead) & (after >= 0)], before):
                n_shared = ((before == dead) & (after == born)).sum()
                assert 2 * n_shared <= max((before == dead).sum(), (after == born).sum())
    assert n_dead >= 10


@pytest.fixture(scope="module")
def log():
    return draw_log(400, 30, 14, degree=6, lasting=0.3, turnover=0.1, n_events=1, n_rests=2)


def test_planned_events_are_found_and_what_is_sure_is_true(log):
    tracker = fitted(read_edges(log.rows, window=1))
    table = judge(tracker, log)
    assert list(table[["snapshot", "kind"]].itertuples(index=False)) == [
        (event.snapshot, event.kind) for event in tracker.events_
    ]
    assert ((table["earliest"] <= table["time"]) & (table["time"] <= table["latest"])).all()
    sure = table[table["confidence"] >= 0.9]
    assert sure["true"].mean() > 0.95
    events = table[table["kind"] != "move"]
    assert sorted(events["kind"]) == ["birth", "death", "merge", "split"]
    assert events["true"].all() and (events["size"] > 4).all()
    assert events["confidence"].mean() > 0.9
    assert tracker.labels_.max() + 1 <= 15


def test_a_move_is_dated_by_an_edge_of_its_node(log):
    tracker = fitted(read_edges(log.rows, window=1))
    moves = np.array([(x.node, x.snapshot) for x in tracker.events_ if x.kind == "move"])
    assert len(moves) > 5
    assert (log.truth.at(*moves.T) >= 0).all()


def test_nothing_is_sure_to_change_amid_rests_turnover_and_a_thin_last_window():
    rows = draw_log(400, 30, 10, lasting=0.5, turnover=0.2, p_move=0, n_rests=3).rows
    rows = pd.concat([rows[rows["time"] < 29], rows[rows["time"] == 29].head(5)])
    tracker = fitted(read_edges(rows, window=1))
    assert (tracker.summary("events")["confidence"] < 0.9).all()
    assert len(tracker.summary("communities")) == 10


def test_a_merge_that_the_start_dates_wrongly_is_dated_again(planted, equal_blocks):
    truth = equal_blocks(40, 160, 16)
    for part, t in ((1, 13), (3, 27)):
        truth[t:][truth[t:] == part] = part - 1
    events = fitted(planted(truth, 0.35, 0.004)).events_
    assert [(x.snapshot, x.kind) for x in events] == [(13, "merge"), (27, "merge")]


def test_refits_can_only_lower_the_confidence_in_arbitrary_cuts_of_a_ring():
    sizes = [90] * 4 + [120] * 4
    graphs = [nx.connected_watts_strogatz_graph(n, 6, 0.1, seed=t) for t, n in enumerate(sizes)]
    pairs = []
    for seed in range(4):
        tracker = CommunityTracker(random_state=seed).fit(graphs)
        changes = tracker._weighed_changes(0), tracker._history(0).changes
        pairs += zip(*(x.of_communities for x in changes), strict=True)
    assert all(weighed.confidence <= raw.confidence + 1e-6 for weighed, raw in pairs)
    assert any(weighed.confidence < 0.9 * raw.confidence for weighed, raw in pairs)
    assert all(weighed.confidence < 0.9 for weighed, _ in pairs)


def test_a_stay_of_one_snapshot_is_never_sure_and_a_longer_one_is(planted, equal_blocks):
    truth = equal_blocks(12, 60, 3)
    truth[5, 0] = truth[4:8, 1] = 1
    moves = fitted(planted(truth, 0.9, 0.02)).summary("events")
    assert moves["node"].tolist() == [1, 0, 0, 1]
    assert (moves["confidence"] >= 0.9).tolist() == [True, False, False, True]


def test_nothing_is_sure_among_communities_that_were_asked_for_in_noise(planted, equal_blocks):
    with pytest.warns(UserWarning, match="no better than chance"):
        tracker = fitted(planted(equal_blocks(8, 80, 1), 0.1, 0), n_communities=3, stickiness=0)
    confidence = tracker.summary("events")["confidence"]
    assert len(confidence) > 10 and confidence.max() < 0.5


def test_silences_that_begin_together_are_less_surely_deaths():
    def confidence(ends):
        table = np.tile(np.arange(60) // 6, (60, 1))
        for community, end in enumerate(ends):
            table[end:, table[0] == community] = -1
        changes = find_changes(StateLabels.of_table(table, np.ones(table.shape)))
        return next(x.confidence for x in changes.of_communities if x.sources == (0,))

    assert confidence([48, 48]) < 0.9 < confidence([48, 20])


def test_a_birth_in_a_network_that_was_still_small_is_a_birth():
    table = np.tile(np.repeat([0, 1, 2], [10, 10, 60]), (40, 1))
    table[:4, 10:], table[:15, 20:] = -1, -1
    changes = find_changes(StateLabels.of_table(table, np.ones(table.shape))).of_communities
    assert [(x.snapshot, x.kind) for x in changes] == [(4, "birth"), (15, "birth")]
    assert changes[1].confidence > 0.9


def test_the_papers_smoothings_have_no_confidence(planted, equal_blocks):
    truth = equal_blocks(6, 40, 2)
    truth[3:, 0] = 1
    table = fitted(planted(truth, 0.8, 0.02), n_communities=2, smoothing="static").summary("events")
    assert table[["snapshot", "kind", "node", "size"]].to_numpy().tolist() == [[3, "move", 0, 1]]
    assert table["confidence"].isna().all()


@pytest.mark.parametrize("name", ["live.sdcd", "live.pickle", "fit.pickle"])
def test_a_tracker_of_the_second_release_keeps_its_labels_and_events_and_goes_on(name):
    """Never write these fixtures again: every later version must open them."""
    path = RELEASE / name
    is_saved = path.suffix == ".sdcd"
    tracker = CommunityTracker.load(path) if is_saved else pickle.loads(path.read_bytes())
    labels = np.loadtxt(RELEASE / f"{path.stem}_labels.txt", int)
    events = (RELEASE / f"{path.stem}_events.txt").read_text().splitlines()
    assert np.array_equal(tracker.labels_, labels)
    assert [str(tuple(event)) for event in tracker.events_] == events
    assert tracker.summary("events")["confidence"].between(0, 1).all()
    last = labels[-1]
    edges = 1.0 * ((last[:, None] == last) & (last >= 0))
    tracker.partial_fit(TemporalNetwork([edges], nodes=tracker.nodes_, present=[last >= 0]))
    assert np.array_equal(tracker.labels_, [*labels, last])
    assert [str(tuple(event)) for event in tracker.events_[: len(events)]] == events


@pytest.mark.parametrize("seed", range(5))
def test_stays_and_cells_turned_round_equal_those_found_afresh(seed):
    table = np.random.default_rng(seed).integers(-1, 3, size=(7, 9))
    node, snapshot = np.nonzero(table.T >= 0)
    turned = StateLabels(node, snapshot, table[snapshot, node]).reversed(len(table))
    afresh = StateLabels(turned.node, turned.snapshot, turned.label)
    np.testing.assert_equal(turned.stays._asdict(), afresh.stays._asdict())
    np.testing.assert_equal(turned.cells._asdict(), afresh.cells._asdict())
