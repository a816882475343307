"""The events' confidence through updates."""

import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.generators import dynamic_sbm
from sdcd.history.labels import StateLabels
from sdcd.history.record import History

NETWORK, TRUTH = dynamic_sbm(90, 24, 3, p_in=0.2, p_out=0.05, p_switch=0.03, random_state=0)


@pytest.mark.parametrize("is_saved", [False, True])
def test_an_update_leaves_the_confidence_of_old_events_alone(tmp_path, is_saved):
    tracker = CommunityTracker(random_state=0).fit(NETWORK[:20])
    before = tracker.summary("events")
    if is_saved:
        tracker.save(tmp_path / "tracker.sdcd")
        tracker = CommunityTracker.load(tmp_path / "tracker.sdcd")
    after = tracker.partial_fit(NETWORK[20:]).summary("events")
    both = before.merge(after, on=["snapshot", "kind", "node"]).query("snapshot < 12")
    assert (both["confidence_x"] < 0.9).sum() >= 3
    assert both["confidence_y"].tolist() == pytest.approx(both["confidence_x"].tolist(), abs=0.02)
    assert (after.query("snapshot >= 18")["confidence"] >= 0.9).any()


def test_a_move_in_a_fits_last_snapshot_becomes_sure_with_the_next_ones():
    network, truth = dynamic_sbm(90, 16, 3, p_in=0.8, p_out=0.02, p_switch=0.04, random_state=0)
    movers = np.flatnonzero(truth[11] != truth[10]).tolist()
    tracker = CommunityTracker(random_state=0).fit(network[:12])
    first = tracker.summary("events").query("snapshot == 11")
    later = tracker.partial_fit(network[12:]).summary("events").query("snapshot == 11")
    assert movers
    assert first["node"].tolist() == later["node"].tolist() == movers
    assert first["confidence"].max() < 0.9 <= later["confidence"].min()


@pytest.mark.parametrize(
    "parameters", [{}, {"n_communities": 3}, {"method": "scc"}], ids=["free", "k", "two sides"]
)
def test_moves_long_after_the_start_are_sure(parameters):
    network, truth = dynamic_sbm(90, 60, 3, p_in=0.8, p_out=0.02, p_switch=0.02, random_state=0)
    tracker = CommunityTracker(random_state=0, **parameters).fit(network[:50])
    tracker.summary("events")
    events = tracker.partial_fit(network[50:]).summary("events")
    sure = events.query("50 <= snapshot < 58 and confidence >= 0.9")
    snapshots, movers = np.nonzero(truth[50:58] != truth[49:57])
    assert len(movers)
    assert sure["node"].tolist() == movers.tolist()
    assert sure["snapshot"].tolist() == (50 + snapshots).tolist()


def test_a_split_that_is_only_a_seam_between_two_answers_is_not_sure():
    network, truth = dynamic_sbm(90, 12, 3, p_in=0.5, p_out=0.05, p_switch=0, random_state=0)
    truth[:6] = np.minimum(truth[:6], 1)
    history = History(StateLabels.of_table(truth, np.ones(truth.shape)))
    (split,) = CommunityTracker(random_state=0).fit(network)._weigh([history])[0].of_communities
    assert split.kind == "split"
    assert split.confidence < 0.2
