"""Edges that are not independent counts in one unit, and communities beyond a handful."""

import pickle

import numpy as np
import pytest
from scipy import sparse

from sdcd import CommunityTracker, generators
from sdcd.blockmodel.inference import evidence
from sdcd.blockmodel.inference.confidence import confidence
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.visits import price_of_visits
from sdcd.blockmodel.inference.weights import in_own_units
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.model.states import States
from sdcd.network.working import WorkingNetwork


def dense(network):
    return np.array([each.toarray() for each in network])


def track(snapshots, *args, **params):
    return CommunityTracker(*args, random_state=0, **params).fit(snapshots)


def fit_of(network, labels):
    states = in_own_units(States.of(WorkingNetwork.of(network)))
    return Fit.of_labels(Terms(states, np.ones(1)), labels[states.snapshot, states.node])


def test_the_number_of_communities_has_no_cap():
    cliques = sparse.block_diag([np.ones((5, 5))] * 300, format="csr")
    tracker = track([cliques] * 3)
    assert np.array_equal(tracker.labels_[-1], np.arange(1500) // 5)


@pytest.mark.parametrize("kind", ["grow", "mixed"])
def test_lasting_edges_do_not_hide_a_division(kind, mean_ami):
    network, truth = generators.granell_benchmark(n_snapshots=30, kind=kind, random_state=0)
    tracker = track(network)
    assert tracker.n_communities_.max() == 4
    assert mean_ami(truth, tracker.labels_) > 0.9


@pytest.mark.parametrize("unit", [1e-4, 1, 1e5])
def test_each_view_and_sign_has_its_own_unit(planted, equal_blocks, mean_ami, unit):
    truth, halves = equal_blocks(6, 120, 4), equal_blocks(6, 120, 2)
    one, other = dense(planted(halves, 0.3, 0.05)), dense(planted(truth % 2, 0.3, 0.05, seed=1))
    assert mean_ami(truth, track(list(zip(one, unit * other, strict=True))).labels_) > 0.99
    friends = dense(planted(truth, 0.12, 0.04))
    enemies = dense(planted(truth, 0.02, 0.3, seed=1)) * (friends == 0)
    assert mean_ami(truth, track(friends - unit * enemies).labels_) > 0.97


@pytest.mark.parametrize("smoothing", ["auto", "geodesic"])
@pytest.mark.parametrize("share", [0.001, 0.03])
def test_a_few_negative_weights_change_nothing(planted, equal_blocks, mean_ami, smoothing, share):
    truth = equal_blocks(8, 90, 3)
    edges = dense(planted(truth, 0.5, 0.15)) * (1 - 2 * dense(planted(0 * truth, share, 0, seed=1)))
    tracker = track(edges, 3 if smoothing == "geodesic" else "auto", smoothing=smoothing)
    assert tracker.method_ == "general"
    assert mean_ami(truth, tracker.labels_) > 0.97
    assert track(edges, 3, "general", "static").method_ == "general"
    assert track(edges, 3, smoothing="static", method_params={"p": 1}).method_ == "spmsc"


def test_senders_and_receivers_share_their_camp(planted, equal_blocks, mean_ami):
    camps, is_hub = equal_blocks(6, 240, 3), np.arange(240) % 10 == 0
    retweets = dense(planted(camps, 0.4, 0.03)) * np.outer(~is_hub, is_hub)
    assert mean_ami(camps, track(retweets).labels_) > 0.97


def test_a_move_to_a_community_whose_edges_never_repeat_is_kept(planted, equal_blocks, mean_ami):
    truth = equal_blocks(30, 180, 3)
    truth[15:, :20] = 2
    close = planted(np.where(truth == 2, -1, truth), 0.25, 0.02, keep=0.9)
    casual = planted(np.where(truth == 2, 2, -1), 0.03, 0, seed=1)
    labels = CommunityTracker(3, random_state=0).fit_predict(dense(close) + dense(casual))
    assert mean_ami(truth, labels) > 0.97


@pytest.mark.parametrize("keep", [0, 0.8])
def test_noise_is_measured(planted, equal_blocks, keep):
    truth = equal_blocks(40, 120, 2)
    noise = evidence.Noise.of(fit_of(planted(truth, 0.12, 0.08, keep), truth))
    assert noise.edges == pytest.approx(1 - 0.1, abs=0.02)
    assert noise.meetings == pytest.approx(1, abs=0.15)
    # The estimate is cautious, and a short series hides the longest lags.
    assert 0.5 < noise.repeats[0] * (1 - keep) / (1 + keep) < 1.1


def test_the_sample_of_pairs_meets_every_place_in_rows_of_one_length():
    places = evidence._spread_over(0, 80_000, 2000) % 40
    assert np.bincount(places, minlength=40).min() > 25


def test_only_round_trips_along_recurring_pairs_raise_the_price_of_a_move(planted, equal_blocks):
    trips, moves = equal_blocks(30, 200, 10), equal_blocks(30, 200, 10)
    trips[10:13, ::3] = moves[10:, ::3] = (moves[0, ::3] + 1) % 10

    def price(labels, keep):
        fit = fit_of(planted(labels, 0.5, 0.05, keep), labels)
        noise = evidence.Noise.of(fit)
        return price_of_visits(fit.on(noise.weigh(fit.terms)), fit.labels, noise.edges)

    assert price(trips, keep=0.8) > 4
    assert price(trips, keep=0) == pytest.approx(1, abs=0.1)
    assert price(moves, keep=0.8) == 1


def test_confidence_falls_where_a_near_rival_disagrees(planted, equal_blocks):
    truth = equal_blocks(4, 60, 3)
    fit = fit_of(planted(truth, 0.6, 0.05), truth).settled()
    rival = np.where(fit.terms.states.node < 5, 1, fit.labels)
    tied, far = (confidence(fit, [(score, rival)]) for score in (fit.score, fit.score / 2))
    assert np.array_equal(tied <= 0.5, rival != fit.labels)
    assert far.min() > 0.99


def test_embeddings_are_computed_on_first_use_and_survive_pickling(planted, equal_blocks):
    tracker = track(planted(equal_blocks(5, 60, 3), 0.6, 0.05))
    copy = pickle.loads(pickle.dumps(tracker.set_params(method="no longer valid")))
    assert "embeddings_" not in vars(tracker)
    assert tracker.embeddings_.shape == (5, 60, tracker.n_components_)
    assert np.array_equal(copy.embeddings_, tracker.embeddings_)
    members = np.eye(3)[tracker.labels_[0]] / np.sqrt(20)
    assert np.linalg.svd(members.T @ tracker.geodesic_(0.0))[1].min() > 0.95
