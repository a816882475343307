import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from sdcd.clustering.cmeans import fuzzy_cmeans


def test_reaches_the_minimum_that_a_general_optimiser_finds():
    rng = np.random.default_rng(0)
    planted = np.array([[0.0, 0], [4, 0], [0, 5]])
    points = np.repeat(planted, 30, axis=0) + rng.normal(size=(90, 2))

    def cost(flat):
        # With the best memberships put in, the objective is a sum of harmonic means.
        return (1 / (1 / cdist(points, flat.reshape(3, 2), "sqeuclidean")).sum(axis=1)).sum()

    best = minimize(cost, planted.ravel())
    memberships, centers = fuzzy_cmeans(points, 3, rng)
    assert memberships.sum(axis=1) == pytest.approx(np.ones(90))
    assert (memberships**2 * cdist(points, centers, "sqeuclidean")).sum() == pytest.approx(best.fun)


def test_a_point_between_two_clusters_is_shared():
    points = np.array([[-1.0]] * 10 + [[0]] + [[1]] * 10)
    memberships, _ = fuzzy_cmeans(points, 2, np.random.default_rng(0))
    assert memberships[10] == pytest.approx([0.5, 0.5], abs=1e-4)
    assert memberships[0].max() > 0.99
