"""A tracker's pickle is versioned plain data, and gives the same tracker back."""

import copy
import io
import pickle
from decimal import Decimal

import joblib
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, Method, TemporalNetwork, fitted, generators

LAZY = ("consensus_", "levels_", "embeddings_", "geodesic_")
RESULTS = (
    *("labels_", "confidence_", "nodes_", "times_", "n_communities_", "events_", "method_"),
    *("n_components_", "memberships_", "hierarchies_", "embeddings_"),
    *("column_labels_", "column_confidence_", "column_nodes_", "column_events_"),
)


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        if module.startswith(("sdcd", "scipy")):
            assert (module, name) == ("sdcd.tracker", "CommunityTracker")
        return super().find_class(module, name)


class Annotated(CommunityTracker):
    def __getstate__(self):
        state = super().__getstate__()
        del state["unpicklable"]
        return state


def round_trip(tracker):
    return PublicOnly(io.BytesIO(pickle.dumps(tracker))).load()


def new(*arguments, **parameters):
    return CommunityTracker(*arguments, random_state=0, **parameters)


def two_steps(adjacency):
    return adjacency @ adjacency


def teams(nodes=None):
    """Two teams merge, one node moves, one is idle for a while, and one comes late."""
    truth = np.tile(np.arange(30) // 10, (8, 1))
    truth[4:, 20:], truth[3:, 0] = 1, 1
    rates = np.where(truth[:, :, None] == truth[:, None], 0.8, 0.03)
    edges = np.triu(np.random.default_rng(0).random(rates.shape) < rates, 1)
    edges[:2, :, 29] = edges[5, 3] = edges[5, :, 3] = False
    present = np.ones(truth.shape, bool)
    present[:2, 29] = False
    times = pd.date_range("2024-01-01", periods=8, freq="W")
    nodes = nodes or [f"p{number}" for number in range(30)]
    return TemporalNetwork(edges + edges.swapaxes(1, 2), times, nodes=nodes, present=present)


def two_mode():
    rates = [[0.7, 0.1], [0.1, 0.7]]
    return generators.coblock_model(30, 6, rates, n_columns=40, random_state=0).network


def going_on(network, **arguments):
    return new().fit(network[:5], **arguments).partial_fit(network[5:])


TRACKERS = {
    "default": lambda: new().fit(teams(), known={"p1": ("sales", 1)}),
    "static": lambda: new(3, smoothing="static").fit(teams()),
    "aggregate": lambda: new(3, smoothing="aggregate").fit(teams()),
    "geodesic": lambda: new([3] * 4 + [2] * 4, smoothing="geodesic").fit(teams()),
    "overlapping": lambda: new(3, "osc").fit(teams()),
    "hierarchical": lambda: new(3, "hsc").fit(teams()),
    "hypergraph": lambda: new().fit(generators.hypergraph_sbm(30, 4, random_state=0).network),
    "multiview": lambda: new().fit([[matrix, -matrix] for matrix in teams()]),
    "coclustering": lambda: new().fit(two_mode()),
    "geodesic coclustering": lambda: new(2, smoothing="geodesic").fit(two_mode()),
    "live": lambda: going_on(teams(), known={"p1": "sales"}),
    "live coclustering": lambda: going_on(two_mode()),
    "names that save refuses": lambda: going_on(teams(list(map(Decimal, range(30))))),
}


def assert_same(tracker, other):
    for name in RESULTS:
        np.testing.assert_equal(getattr(other, name), getattr(tracker, name), name)
    assert other.to_frame().equals(tracker.to_frame())
    for what in ("communities", "events"):
        assert other.summary(what).equals(tracker.summary(what))
    if tracker.geodesic_ is not None:
        assert np.array_equal(other.geodesic_(0.3), tracker.geodesic_(0.3))
    if tracker.confidence_ is not None:
        np.testing.assert_equal(other.levels_, tracker.levels_)
        np.testing.assert_equal(other.consensus_, tracker.consensus_)


@pytest.mark.parametrize("kind", TRACKERS)
def test_a_copy_gives_the_same_results_before_and_after_their_first_use(kind):
    tracker = TRACKERS[kind]()
    assert_same(tracker, round_trip(tracker))
    used = round_trip(tracker)
    assert used.get_params() == tracker.get_params()
    assert_same(tracker, round_trip(used))


def test_an_unfitted_tracker_keeps_its_parameters_and_its_generator():
    tracker = CommunityTracker(2, stickiness=3, random_state=np.random.default_rng(1))
    other = round_trip(tracker)
    assert vars(other).keys() == vars(tracker).keys()
    assert other.stickiness == 3
    assert other.random_state.random() == tracker.random_state.random()


def test_a_tracker_that_has_seen_no_edge_goes_on():
    empty = TemporalNetwork([np.zeros((30, 30))], ["2023-12-31"], nodes=teams().nodes)
    tracker = new().partial_fit(empty)
    other = round_trip(tracker)
    assert other.partial_fit(teams()).to_frame().equals(tracker.partial_fit(teams()).to_frame())


def test_an_unregistered_method_is_kept():
    tracker = new(3, Method("two_steps", two_steps)).fit(teams())
    assert_same(tracker, copy.deepcopy(tracker))


def test_pickling_fits_nothing_and_keeps_what_was_fitted(monkeypatch):
    fresh, used = new().fit(teams()), new().fit(teams())
    events, communities = used.summary("events"), used.summary("communities")
    assert len(events) > 1
    assert all(hasattr(used, name) for name in LAZY)
    monkeypatch.setattr(fitted.Fitted, "_plan_again", lambda _: pytest.fail("fitted again"))
    assert np.array_equal(round_trip(fresh).labels_, used.labels_)
    other = round_trip(used)
    assert other.summary("events").equals(events)
    assert other.summary("communities").equals(communities)
    assert all(hasattr(other, name) for name in (*LAZY, "_nesting"))


@pytest.mark.parametrize("start", ["fit", "partial_fit"])
@pytest.mark.parametrize("duplicate", [round_trip, copy.deepcopy, copy.copy])
def test_a_copy_goes_on_as_the_original_does_and_apart_from_it(start, duplicate):
    network = teams()
    tracker = getattr(new(), start)(network[:2])
    before = tracker.to_frame()
    other = duplicate(tracker).partial_fit(network[2:])
    assert tracker.to_frame().equals(before)
    assert_same(tracker.partial_fit(network[2:]), other)


def test_a_tracker_that_joblib_maps_read_only_goes_on(tmp_path):
    network = teams()
    tracker = new().partial_fit(network[:4])
    joblib.dump(tracker, tmp_path / "tracker.joblib")
    other = joblib.load(tmp_path / "tracker.joblib", mmap_mode="r")
    assert_same(tracker.partial_fit(network[4:]), other.partial_fit(network[4:]))


def test_a_subclass_keeps_its_own_attributes():
    tracker = Annotated(random_state=0).fit(teams())
    tracker.note, tracker.unpicklable = "spring", lambda: None
    other = pickle.loads(pickle.dumps(tracker))
    assert (type(other), other.note) == (Annotated, "spring")
    assert np.array_equal(other.labels_, tracker.labels_)


def test_a_pickle_of_a_later_format_is_named():
    state = new().__getstate__()
    state["_saved"]["format_version"] += 1
    with pytest.raises(ValueError, match="upgrade sdcd"):
        new().__setstate__(state)
