import numpy as np
import pytest
from scipy.optimize import minimize

from sdcd.clustering.kmedians import geometric_kmedians


@pytest.mark.parametrize("seed", range(5))
def test_centres_are_geometric_medians(seed):
    rng = np.random.default_rng(seed)
    points = np.repeat(30 * np.eye(3), 25, axis=0) + rng.exponential(size=(75, 3))
    labels, centers = geometric_kmedians(points, 3, rng)
    assert np.array_equal(labels, np.repeat(labels[::25], 25))
    for cluster, center in enumerate(centers):
        own = points[labels == cluster]
        best = minimize(lambda c, own=own: np.linalg.norm(own - c, axis=1).sum(), own.mean(axis=0))
        assert center == pytest.approx(best.x, abs=5e-3)


@pytest.mark.parametrize("start", [0.0, 2.0, 100.0])
def test_a_start_on_a_point_is_left_only_if_it_is_not_the_median(start):
    points = np.array([[0.0], [1], [2], [3], [100]])
    _, centers = geometric_kmedians(points, 1, np.random.default_rng(0), np.array([[start]]))
    assert centers.item() == pytest.approx(2, abs=1e-2)
