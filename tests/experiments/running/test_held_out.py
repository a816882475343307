import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.experiments.running.held_out import held_out_modularity, hide_pairs
from sdcd.generators import dynamic_sbm


def dense(network):
    return np.array([[view.toarray() for view in views] for views in network.views])


def test_a_tenth_of_the_pairs_is_hidden_both_ways_and_throughout():
    shown = dense(hide_pairs(TemporalNetwork([1 - np.eye(200)] * 2), 0))[:, 0]
    assert (shown[0] == shown[1].T).all()
    assert shown[0].sum() / (200 * 199) == pytest.approx(0.9, abs=0.01)
    assert shown[0].sum(axis=0).min() > 160


def test_the_score_is_its_formula_with_signs_directions_and_views():
    rng = np.random.default_rng(0)
    whole = rng.integers(-2, 4, (3, 2, 20, 20)) * (1 - np.eye(20))
    network, labels = (
        TemporalNetwork([list(views) for views in whole]),
        rng.integers(-1, 3, (3, 20)),
    )
    hidden, total = whole - dense(hide_pairs(network, 1)), 0
    for t, view, sign in np.ndindex(3, 2, 2):
        a, h = (np.maximum((-1) ** sign * x[t, view], 0) for x in (whole, hidden))
        together = (labels[t, :, None] == labels[t]) & (labels[t] >= 0)
        chance = np.outer(a.sum(axis=1), a.sum(axis=0)) / a.sum() ** 2
        total += (-1) ** sign * (h - h.sum() * chance)[together].sum()
    score = held_out_modularity(network, lambda shown: labels, 1)
    assert score == pytest.approx(total / abs(hidden).sum())


def test_learning_a_lasting_random_graph_by_heart_gains_nothing():
    from sdcd.experiments.baselines import BASELINES

    noise = dynamic_sbm(300, 1, 2, 0.04, 0.04, random_state=0).network[0]
    score = held_out_modularity(TemporalNetwork([noise] * 4), BASELINES["leiden_sum"], 0)
    assert abs(score) < 0.06


def test_columns_are_placed_without_the_hidden_edges():
    rng, rows, columns = np.random.default_rng(0), np.arange(60) % 2, np.arange(90) % 2
    network = TemporalNetwork([rng.random((60, 90)) < 0.5 * (rows[:, None] == columns)])
    assert held_out_modularity(network, lambda _: rows[None], 0) == pytest.approx(0.5, abs=0.01)
    assert held_out_modularity(network, lambda _: np.arange(60)[None], 0) <= 0


def test_without_a_hidden_edge_there_is_no_score():
    assert held_out_modularity(TemporalNetwork([np.zeros((3, 3))]), lambda n: n.present, 0) is None
