import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from sdcd import CommunityTracker, generators
from sdcd.blockmodel.oracle import oracle_labels
from sdcd.metrics import element_centric

FLOW = [[1 / 2, 2 / 3, 1 / 3], [1 / 3, 1 / 2, 2 / 3], [2 / 3, 1 / 3, 1 / 2]]
CHURN = {"n_snapshots": 100, "p_switch": 0.02, "repeat_switches": True}
SETTINGS = {
    "sbm": ("dynamic_sbm", {}),
    "churn": ("dynamic_sbm", CHURN),
    "redrawn": ("dynamic_sbm", {**CHURN, "redraw_at": 50}),
    "signed": ("signed_sbm", {"p_out": 0.3}),
    "flow": ("directed_sbm", {"n_communities": 3, "p_in": 0.2, "orientation": FLOW}),
    "multiview": ("multiview_sbm", {}),
    "uneven": (
        "dynamic_sbm",
        {"n_nodes": 300, "n_communities": 3, "sizes": [8, 3, 1], "p_in": 0.2, "p_out": 0.05},
    ),
    "hubs": (
        "dynamic_sbm",
        {"n_nodes": 300, "n_communities": 3, "degree_exponent": 2.5, "p_in": 0.1, "p_out": 0.03},
    ),
    "sparse": ("dynamic_sbm", {"n_nodes": 400, "n_snapshots": 30, "p_in": 0.01, "p_out": 0.002}),
    "many": (
        "dynamic_sbm",
        {"n_nodes": 400, "n_snapshots": 8, "n_communities": 20, "p_in": 0.4, "p_out": 0.02},
    ),
}


@pytest.mark.parametrize("setting", SETTINGS)
def test_it_comes_close_to_the_oracle_with_and_without_k(setting, mean_ami):
    name, parameters = SETTINGS[setting]
    network, truth = getattr(generators, name)(**parameters, random_state=100)
    k, ceiling = truth.max() + 1, mean_ami(truth, oracle_labels(network, truth))
    assert ceiling > 0.9
    for n_communities in (k, "auto"):
        tracker = CommunityTracker(n_communities, random_state=0).fit(network)
        assert mean_ami(truth, tracker.labels_) > ceiling - 0.025
        assert set(tracker.n_communities_) == {k}


def test_confidence_is_calibrated_where_errors_are_common():
    confidence, right = [], []
    for seed in range(4):
        network, truth = generators.dynamic_sbm(p_in=0.27, p_switch=0.03, random_state=seed)
        tracker = CommunityTracker(2, random_state=0).fit(network)
        table = np.bincount((2 * tracker.labels_ + truth).ravel()).reshape(2, 2)
        right.append(linear_sum_assignment(table, maximize=True)[1][tracker.labels_] == truth)
        confidence.append(tracker.confidence_)
    confidence, right = np.ravel(confidence), np.ravel(right)
    doubtful = confidence < 0.9
    assert doubtful.sum() > 300
    assert right[doubtful].mean() == pytest.approx(confidence[doubtful].mean(), abs=0.1)
    assert right[~doubtful].mean() == pytest.approx(confidence[~doubtful].mean(), abs=0.01)


def test_each_side_of_a_bipartite_network_finds_its_own_count(mean_ami):
    rates = [[0.4, 0.25, 0.1], [0.1, 0.25, 0.4]]
    sample = generators.coblock_model(100, 10, rates, n_columns=160, random_state=0)
    tracker = CommunityTracker(random_state=0).fit(sample.network)
    assert tracker.method_ == "scc"
    assert mean_ami(sample.labels, tracker.labels_) > 0.95
    assert mean_ami(sample.column_labels, tracker.column_labels_) > 0.95
    assert tracker.column_confidence_.shape == (10, 160)


def test_weights_alone_can_carry_the_communities(mean_ami):
    truth = generators.dynamic_sbm(90, 12, 3, random_state=0).labels
    scale = np.where(truth[:, :, None] == truth[:, None], 1.4, 1)
    weights = np.triu(np.random.default_rng(0).gamma(4, scale), 1)
    found = CommunityTracker(random_state=0).fit_predict(weights + weights.swapaxes(1, 2))
    assert mean_ami(truth, found) > 0.97


@pytest.mark.parametrize("method", ["csc", "osc"])
def test_overlapping_methods_take_pieces_when_membership_turns_over(method):
    sample = generators.mixed_sbm(90, 27, p_in=0.4, p_out=0.1, p_switch=0.15, random_state=0)

    def score(smoothing):
        found = CommunityTracker(2, method, smoothing, random_state=0).fit(sample.network)
        pairs = zip(sample.memberships, found.memberships_ > 0.2, strict=True)
        return np.mean([element_centric(*pair) for pair in pairs])

    assert score("auto") > max(score("geodesic"), score("aggregate")) + 0.01


def test_fits_that_only_name_the_two_sides_differently_leave_confidence_high():
    network = generators.coblock_model(random_state=7).network
    assert CommunityTracker(3, "scc", random_state=0).fit(network).confidence_.mean() > 0.98
