import numpy as np
import pytest

from sdcd.clustering.choice import best_candidates


@pytest.mark.parametrize("k_filter", ["gaussian", "median", None])
def test_filters_remove_a_blip_and_keep_a_step(k_filter):
    step = np.arange(20) >= 12
    scores = np.array([np.full(20, 0.5), np.where(step, 0.6, 0.4)])
    scores[1, 4] = 0.6
    expected = step | ((np.arange(20) == 4) & (k_filter is None))
    np.testing.assert_array_equal(best_candidates(scores, np.full(20, True), k_filter), expected)


def test_an_unobserved_snapshot_takes_its_neighbours_scores():
    scores = np.array([[0.1, 0, 0.1], [0.3, 0, 0.3]])
    assert best_candidates(scores, np.array([True, False, True]), None).tolist() == [1, 1, 1]


def test_the_first_candidate_wins_a_tie_up_to_rounding():
    assert best_candidates(np.array([[0.3], [0.3 + 1e-9]]), np.array([True]), None) == [0]
