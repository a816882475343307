"""Saving and continuing cost what the states cost, and keep what the network is."""

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, fitted, read_edges
from sdcd.history.labels import StateLabels
from sdcd.live import snapshots
from sdcd.live.hindsight import revisions, stitched
from sdcd.live.renumber import keep_ids
from sdcd.live.silences import label_silences
from sdcd.network import validation
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot
from sdcd.saving.archive import narrowest_type

CLIQUES = np.kron(np.eye(2), np.ones((5, 5))) - np.eye(10)


def cliques(times, teams="ab"):
    """Two teams of five, in each of which one member is replaced at every step."""
    rows = [
        (f"{team}{t + i}", f"{team}{t + j}", t)
        for t in times
        for team in teams
        for i in range(5)
        for j in range(i)
    ]
    return pd.DataFrame(rows, columns=["source", "target", "time"])


@pytest.fixture
def no_tables(monkeypatch):
    def refuse(*_):
        raise AssertionError("a table of snapshots x nodes was built")

    monkeypatch.setattr(Presence, "mask", refuse)
    monkeypatch.setattr(Snapshot, "widened", refuse)
    monkeypatch.setattr(fitted, "to_table", refuse)


def test_saving_and_continuing_build_no_table(tmp_path, no_tables):
    tracker = CommunityTracker(random_state=0).fit(read_edges(cliques(range(6))))
    tracker.save(tmp_path / "tracker.sdcd")
    loaded = CommunityTracker.load(tmp_path / "tracker.sdcd")
    assert loaded.to_frame().equals(tracker.to_frame())
    back = pd.DataFrame({"source": "a0", "target": ["a7", "a8", "a9", "b6"], "time": 6})
    loaded.partial_fit(read_edges(pd.concat([cliques([6]), back])))
    label_silences(loaded, "span")
    labels = loaded.to_frame().set_index(["node", "time"])["community"]
    assert labels["a0"].to_dict() == dict.fromkeys(range(7), labels["a1", 0])
    assert loaded._network.n_edges == 7 * 20 + 4


def test_a_new_fit_shows_the_earlier_ids_in_its_frame(no_tables):
    earlier = CommunityTracker(random_state=0).fit(read_edges(cliques(range(4), "bc")))
    refitted = CommunityTracker(random_state=0).fit(read_edges(cliques(range(5), "abc")))
    keep_ids(refitted, earlier)
    old, new = (x.to_frame().groupby("node")["community"].first() for x in (earlier, refitted))
    assert new[old.index].equals(old)
    assert new["a0"] == 2


def test_a_fit_that_goes_on_no_longer_shares_the_callers_matrices():
    network = TemporalNetwork([CLIQUES] * 2)
    tracker = CommunityTracker(random_state=0).fit(network).partial_fit([CLIQUES])
    network[0].data[:] = 7
    assert np.array_equal(tracker._network[0].toarray(), CLIQUES)


def test_an_update_checks_its_matrix_once(monkeypatch):
    tracker, checked, check = CommunityTracker(random_state=0), [], validation.check_matrix
    for module in (validation, snapshots):
        monkeypatch.setattr(module, "check_matrix", lambda *x: checked.append(x) or check(*x))
    for weight in (1, 2, 3):
        tracker.partial_fit([weight * CLIQUES])
    assert len(checked) == 3


def test_a_hypergraph_stays_one(tmp_path):
    rows = [(f"{x}{(t + i) % 6}", x, t) for t in range(5) for x in "ab" for i in range(4)]
    rows = pd.DataFrame(rows, columns=["node", "group", "time"])
    tracker = CommunityTracker(random_state=0).fit(read_edges(rows[rows["time"] < 2]))
    tracker.partial_fit(read_edges(rows[rows["time"] >= 2])).save(tmp_path / "tracker.sdcd")
    whole = read_edges(rows)
    for own in (tracker, CommunityTracker.load(tmp_path / "tracker.sdcd")):
        assert (own._network.kind, own.method_) == ("hypergraph", "zhou")
        order = [own.nodes_.index(node) for node in whole.nodes]
        for ours, theirs in zip(own._network.views, whole.views, strict=True):
            assert np.array_equal(ours.incidence.toarray()[order], theirs.incidence.toarray())


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 255], "uint8"),
        ([-1, 127], "int8"),
        ([-1, 128], "int16"),
        ([1.0, 300.0], "uint16"),
        ([1.0, 0.5], "float64"),
        ([1.0, np.nan], "float64"),
        ([1, 2**40], "int64"),
    ],
)
def test_arrays_are_narrowed_only_where_nothing_is_lost(values, expected):
    assert narrowest_type(np.split(np.array(values), [0, 1])) == expected


@pytest.mark.parametrize(("was_seen", "expected"), [(True, [0]), (False, [])])
def test_a_move_counts_only_if_one_window_saw_it(was_seen, expected):
    def window(table, snapshots):
        lives = StateLabels.of_table(table, np.ones(table.shape))
        return list(revisions(lives, lives.label, snapshots).values())

    earlier = np.tile(np.arange(10) // 5, (8, 1))
    later = earlier.copy()
    later[4 * was_seen :, 0] = 1
    history = stitched(window(earlier, range(4)) + window(later, range(4, 8)), -1, 1)
    assert history.changes.moves["node"].tolist() == expected
