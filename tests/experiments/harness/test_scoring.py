from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from sdcd import LabelledNetwork, TemporalNetwork
from sdcd.experiments.running.scoring import score
from sdcd.experiments.storage.results import calibration_error
from sdcd.history.events import find_events


def truth(labels, **more):
    labels = np.array(labels)
    n_snapshots, n_nodes = labels.shape
    return LabelledNetwork(
        TemporalNetwork(np.ones((n_snapshots, n_nodes, n_nodes))), labels, **more
    )


def outcome(labels, **more):
    return SimpleNamespace(labels_=np.array(labels), **more)


def test_only_nodes_without_a_true_label_are_dropped():
    data = truth([[0, 0, 1, 1, 1, -1], [-1] * 6])
    scores = score(["ami", "n_communities"], data, outcome([[5, 5, 7, 7, -1, 5]] * 2))
    expected = adjusted_mutual_info_score([0, 0, 1, 1, 1], [5, 5, 7, 7, -1])
    assert scores == {"ami": [pytest.approx(expected), None], "n_communities": [2, 2]}


def test_smoothness_compares_nodes_labelled_in_both_snapshots():
    labels = [[0, 0, 1, 1, -1, 0], [1, 1, 0, 0, 0, -1], [0, 1, 0, 1, 1, 0]]
    expected = adjusted_mutual_info_score(labels[1][:5], labels[2][:5])
    values = score(["smoothness"], truth(labels), outcome(labels))["smoothness"]
    assert values == [None, 1, pytest.approx(expected)]


def test_memberships_are_thresholded():
    def members(lists):
        return np.array([[[c in own for c in range(3)] for own in lists]])

    data = truth([[0] * 6], memberships=members([[0], [0], [0, 1], [1], [2], [2]]))
    shares = np.where(members([[0, 2], [0], [0, 1], [1], [2], [1, 2]]), 0.45, 0.1)
    found = outcome(shares.argmax(axis=2), memberships_=shares)
    assert score(["element_centric"], data, found)["element_centric"] == [0.5738968634]


def test_trees_are_compared_and_a_partition_is_a_flat_tree():
    data = truth([[0] * 6], hierarchies=[[[[0], [1, 2]], [3, 4, 5]]])
    flat = outcome([[0, 1, 1, 2, 2, 2]])
    nested = outcome([[0, 1, 1, 2, 2, 2]], hierarchies_=data.hierarchies)
    assert score(["hierarchical_nmi"], data, flat) == {"hierarchical_nmi": [0.685331479]}
    assert score(["hierarchical_nmi", "element_centric"], data, nested) == {
        "hierarchical_nmi": [1],
        "element_centric": [1],
    }


def test_events_are_counted_by_kind():
    labels = np.repeat([[0, 1], [0, 1], [0, 0], [0, 0]], 10, axis=1)
    found = outcome(labels, events_=find_events(labels, list(range(20)), np.arange(4)))
    counts = score(["events"], truth(labels), found)
    assert counts == {"births": 0, "deaths": 0, "merges": 1, "splits": 0}


def test_calibration_pools_to_the_textbook_error():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=(4, 3, 200))
    confidence = rng.uniform(0.5, 1, labels.shape)
    correct = rng.random(labels.shape) < confidence**1.2
    # Ids are renamed, differently at each snapshot.
    found = np.where(correct, labels, 1 - labels) ^ rng.integers(2, size=(4, 3, 1))
    rows = [
        pair
        for a, b, stated in zip(labels, found, confidence, strict=True)
        for pair in score(["calibration"], truth(a), outcome(b, confidence_=stated)).items()
    ]
    bins = [(confidence * 10).astype(int) == b for b in range(5, 10)]
    expected = sum(b.mean() * abs(correct[b].mean() - confidence[b].mean()) for b in bins)
    pooled = calibration_error(pd.DataFrame(rows, columns=["metric", "value"]))
    assert pooled == pytest.approx(expected)


def test_metrics_that_do_not_apply_record_nothing():
    names = ["calibration", "events", "column_ami", "hierarchical_nmi"]
    assert score(names, truth([[0, 1]]), outcome([[0, 1]])) == {}
