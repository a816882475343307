"""What is spared while nothing happens, and that it is done at once when something does."""

from functools import partial

import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.live import advance


def new(**params):
    return CommunityTracker(random_state=0, **params)


def kinds(tracker):
    return [(event.snapshot, event.kind) for event in tracker.events_ if event.kind != "move"]


@pytest.fixture
def calls(monkeypatch):
    """List the snapshots that get the full filter, and those that get a review."""
    found = {"filtered": [], "review": []}

    def noted(times, function, live, *rest):
        times.append(len(live.counts))
        return function(live, *rest)

    for name, times in found.items():
        monkeypatch.setattr(advance, name, partial(noted, times, getattr(advance, name)))
    return found


@pytest.fixture
def wandering(planted, equal_blocks):
    truth = equal_blocks(70, 240, 6)
    for t in range(5, 70, 3):
        truth[t:, 3 * t] = (truth[t, 3 * t] + 1) % 6
    return planted(truth, 0.2, 0.01)


def test_stray_moves_need_no_full_filter_and_come_out_as_with_it(wandering, calls, monkeypatch):
    loops = np.diag(np.arange(240) % 2)
    snapshots = [snapshot.toarray() + loops for snapshot in wandering]
    quick = new().partial_fit(snapshots)
    assert len(calls["filtered"]) < 15
    monkeypatch.setattr(advance, "steady", lambda *_: None)
    full = new().partial_fit(snapshots)
    assert (quick.labels_ != full.labels_).sum() <= 2
    assert np.abs(quick.confidence_ - full.confidence_).sum() < (1 - full.confidence_).sum() / 2
    for key in ("rate", "gain", "stays"):
        assert quick._learned[key] == pytest.approx(full._learned[key], rel=0.1)


@pytest.mark.parametrize(
    "params", [{"stickiness": 2}, {"max_communities": 9}, {"n_communities": 6}]
)
def test_a_steered_tracker_always_has_the_full_filter(wandering, calls, params):
    new(**params).partial_fit(wandering[:12])
    assert calls["filtered"] == list(range(1, 12))


def test_a_saved_calm_stream_goes_on_exactly(wandering, tmp_path):
    tracker = new().partial_fit(wandering[:40])
    tracker.save(tmp_path / "saved")
    loaded = CommunityTracker.load(tmp_path / "saved").partial_fit(wandering[40:])
    assert loaded.to_frame().equals(tracker.partial_fit(wandering[40:]).to_frame())


def test_reviews_grow_rare_while_all_is_calm(wandering, calls):
    new().partial_fit(wandering)
    waits = np.diff(calls["review"])
    assert waits[-1] == 2 * waits[-2] == 4 * waits[-3]


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(
    ("kind", "nodes", "label"), [("split", slice(15), 20), ("merge", slice(30), 1)]
)
def test_a_long_calm_does_not_delay_an_event(
    planted, equal_blocks, calls, kind, nodes, label, is_weighted
):
    truth = equal_blocks(48, 600, 20)
    truth[40:, nodes] = label
    snapshots = [(1 + is_weighted) * x for x in planted(truth, 0.6, 0.003)]
    assert kinds(new().partial_fit(snapshots)) in ([(40, kind)], [(43, kind)])
    assert [t for t in calls["review"] if t > 35][:2] == [40, 43]
    assert is_weighted or 39 not in calls["filtered"]


def test_many_sure_moves_from_one_community_call_for_a_review(planted, equal_blocks, calls):
    truth = equal_blocks(41, 240, 6)
    truth[40:, :25] = 1 + np.arange(25) % 5
    new().partial_fit(planted(truth, 0.5, 0.01))
    assert calls["review"][-1] == 40


def test_a_review_that_was_called_for_is_soon_followed_by_another(wandering, calls, monkeypatch):
    tracker = new().partial_fit(wandering[:40])
    with monkeypatch.context() as patch:
        patch.setattr(advance, "_is_review_due", lambda *_: True)
        tracker.partial_fit(wandering[40:41])
    assert not kinds(tracker.partial_fit(wandering[41:50]))
    assert calls["review"][-3:] == [40, 43, 49]


def test_a_filter_in_doubt_ends_the_long_wait(planted, equal_blocks, calls):
    truth = equal_blocks(40, 240, 6)
    tracker = new().partial_fit(planted(truth, 0.3, 0.01))
    due, tracker._learned["rate"] = tracker._learned["review"], 0.2
    # Thin snapshots explain as much for each edge, and show no merge or split.
    tracker.partial_fit(planted(truth[:3], 0.06, 0.002, seed=1).snapshots)
    assert 40 <= calls["review"][-1] < due


def test_an_event_on_noisy_edges_is_sure_two_short_waits_later(planted, equal_blocks):
    truth = equal_blocks(40, 120, 4)
    truth[24:, :30] = 1
    network, tracker = planted(truth, 0.3, 0.02, keep=0.6), new()
    for snapshot in network:
        if kinds(tracker.partial_fit([snapshot])):
            break

    def confidence():
        return tracker.summary("events").query("kind == 'merge'")["confidence"].item()

    assert confidence() < 0.9
    t = len(tracker.times_)
    tracker.partial_fit(TemporalNetwork(network[t : t + 6]))
    assert confidence() > 0.9
