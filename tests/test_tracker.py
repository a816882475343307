import pickle
import warnings

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from sdcd import CommunityTracker, TemporalNetwork, generators, threads
from sdcd.parameters import make_plan
from sdcd.tracking.cautions import warn_about_count

SMOOTHINGS = ["static", "aggregate", "geodesic", "auto"]
CLIQUES = np.kron(np.eye(2), np.ones((4, 4)))


@pytest.fixture(scope="module")
def network():
    return generators.dynamic_sbm(60, 6, 3, 0.4, 0.1, 0.03, random_state=0).network


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_clones_and_pickles_give_the_same_result(network, smoothing):
    tracker = CommunityTracker([3] * 6, "nsc", smoothing, method_params={"regularization": 1.0})
    parameters = tracker.set_params(random_state=0).get_params()
    assert tracker.fit(network) is tracker and tracker.get_params() == parameters
    fresh, restored = clone(tracker), pickle.loads(pickle.dumps(tracker))
    with pytest.raises(NotFittedError):
        fresh.to_frame()
    np.testing.assert_array_equal(fresh.fit_predict(network), tracker.labels_)
    assert restored.to_frame().equals(tracker.to_frame()) and restored.events_ == tracker.events_


def test_a_refit_leaves_nothing_of_the_last_one(network):
    tracker = CommunityTracker(2, "scc", "geodesic", random_state=0).fit([CLIQUES] * 2)
    tracker.set_params(method="nsc", smoothing="static").fit(network)
    assert (tracker.column_labels_, tracker.column_events_, tracker.geodesic_) == (None,) * 3


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize(
    ("model", "method", "k"),
    [(generators.dynamic_sbm, "smm", "auto"), (generators.multiview_sbm, "gmvsc", 3)],
)
def test_threads_do_not_change_the_result(monkeypatch, model, method, k, smoothing):
    monkeypatch.setattr(threads, "_LEAST_WORK", 0)
    network, _ = model(270, 3, 3, 0.2, 0.03, random_state=0)
    one, three = (
        CommunityTracker(k, method, smoothing, max_communities=4, n_jobs=n, random_state=0)
        for n in (1, 3)
    )
    np.testing.assert_array_equal(one.fit_predict(network), three.fit_predict(network))
    np.testing.assert_array_equal(one.embeddings_, three.embeddings_)


@pytest.mark.parametrize("seed", [int, np.random.default_rng, np.random.RandomState])
def test_a_seed_repeats_the_fit(seed):
    network, _ = generators.dynamic_sbm(60, 3, 1, random_state=0)
    first, again, other = (
        CommunityTracker(6, "nsc", "static", random_state=seed(n)).fit_predict(network)
        for n in (0, 0, 1)
    )
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("method", ["bhc", "osc"])
def test_the_unit_of_the_weights_does_not_matter(network, method, smoothing):
    plain, scaled = (
        CommunityTracker(3, method, smoothing, random_state=0).fit([unit * a for a in network])
        for unit in (1, 1024)
    )
    np.testing.assert_array_equal(plain.labels_, scaled.labels_)
    if plain.confidence_ is not None:
        np.testing.assert_allclose(plain.confidence_, scaled.confidence_, atol=1e-3)


def test_weights_alone_can_carry_the_communities():
    labels = CommunityTracker(2, "nsc", "geodesic", random_state=0).fit_predict([1 + CLIQUES] * 2)
    assert (labels == np.repeat([0, 1], 4)).all()


def test_the_frame_has_a_row_for_each_label():
    names, late = ["007", 7, ("a", 1), "NA", *"wxyz"], CLIQUES * (np.arange(8) < 7)
    present = [[True] * 8, [True] * 7 + [False]]
    network = TemporalNetwork([CLIQUES, late * late.T], [10, 25], nodes=names, present=present)
    tracker = CommunityTracker(2, random_state=0).fit(network)
    frame = tracker.to_frame()
    assert frame.drop(columns="confidence").to_dict("list") == {
        "snapshot": [0] * 8 + [1] * 7,
        "time": [10] * 8 + [25] * 7,
        "node": names + names[:7],
        "community": [0] * 4 + [1] * 4 + [0] * 4 + [1] * 3,
    }
    assert frame.confidence.between(0.5, 1).all()
    with pytest.raises(ValueError, match="after method='scc'"):
        tracker.to_frame("columns")


def test_the_receivers_have_their_own_frame():
    network = TemporalNetwork([CLIQUES[:, 1:]], column_nodes="abcdefg")
    frame = CommunityTracker(2, "scc", "static", random_state=0).fit(network).to_frame("columns")
    assert frame.groupby("community").node.sum().tolist() == ["abc", "defg"]
    assert frame.confidence.isna().all()


def test_hierarchies_hold_the_labelled_nodes_and_ignore_self_loops():
    a = np.pad(CLIQUES - np.eye(8), (1, 0))
    tracker = CommunityTracker(2, "hsc", "geodesic", random_state=0)
    tracker.fit([a, a + np.diag(np.eye(9)[1] * 1e9)])
    assert tracker.hierarchies_ == [[[1, 2, 3, 4], [5, 6, 7, 8]]] * 2


def test_the_geodesic_covers_nodes_that_have_no_edge():
    tracker = CommunityTracker(2, "nsc", "geodesic").fit([np.pad(CLIQUES, (1, 0))] * 2)
    basis = tracker.geodesic_(0.5)
    assert basis.shape == (9, 2) and not basis[0].any()
    np.testing.assert_allclose(basis.T @ basis, np.eye(2), atol=1e-9)


@pytest.mark.parametrize(
    ("parameters", "category", "message"),
    [
        ({"n_communities": 3, "max_iter": 1, "tol": 1e-9}, ConvergenceWarning, "max_iter=1"),
        ({"max_communities": 3}, UserWarning, "=3; try max_communities=6, best with smoothing"),
    ],
)
def test_a_limit_that_binds_is_reported_to_the_caller(network, parameters, category, message):
    with pytest.warns(category, match=message) as caught:
        CommunityTracker(smoothing="geodesic", random_state=0, **parameters).fit(network)
    assert caught[0].filename == __file__


def test_fewer_communities_than_the_lower_bound_are_reported(network):
    plan = make_plan(CommunityTracker(min_communities=5), network)
    with pytest.warns(UserWarning, match="4 of the 5 communities that min_communities"):
        warn_about_count(plan, "auto", 4, False)


@pytest.mark.parametrize("call", ["fit", "fit_predict"])
def test_times_given_by_position_are_not_silently_ignored(call):
    fit = getattr(CommunityTracker(2, "nsc", "static", random_state=0), call)
    with pytest.warns(UserWarning, match="pass them as times="):
        fit([CLIQUES] * 3, [0, 1, 10])
    with warnings.catch_warnings(action="error"):
        fit([CLIQUES] * 3, np.zeros((3, 8)))
