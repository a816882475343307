import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

from sdcd.clustering.kmeans import kmeans


@pytest.mark.parametrize(
    ("n", "k", "spread"), [(60, 2, 4), (200, 5, 3), (400, 20, 1), (3000, 4, 3)]
)
def test_the_cost_is_as_low_as_scikit_learns(n, k, spread):
    points = make_blobs(n, 4, centers=k, cluster_std=spread, random_state=0)[0].astype(np.float32)
    labels, centers = kmeans(points, k, np.random.default_rng(0))
    best = KMeans(k, n_init=10, random_state=0).fit(points).inertia_
    assert ((points - centers[labels]) ** 2).sum() <= 1.01 * best


def test_a_warm_start_follows_lloyds_steps():
    points = np.random.default_rng(0).random((300, 3))
    labels, centers = kmeans(points, 4, np.random.default_rng(0), points[:4])
    expected = KMeans(4, init=points[:4], n_init=1, tol=0).fit(points)
    np.testing.assert_array_equal(labels, expected.labels_)
    np.testing.assert_allclose(centers, expected.cluster_centers_)


@pytest.mark.parametrize("seed", range(5))
def test_tiny_clusters_among_many_points_are_found(seed):
    rng, sizes = np.random.default_rng(seed), [5000, 5000, 10, 10]
    truth = np.repeat(np.arange(4), sizes)
    points = np.eye(4)[truth] + rng.normal(0, 0.01, (len(truth), 4))
    assert sorted(np.bincount(kmeans(points, 4, rng)[0])) == sorted(sizes)


def test_empty_clusters_are_refilled_only_if_the_points_differ():
    rng, points = np.random.default_rng(0), np.repeat(np.eye(3), 4, axis=0)
    assert np.bincount(kmeans(points, 3, rng, np.zeros((3, 3)))[0]).tolist() == [4, 4, 4]
    assert len(set(kmeans(points, 5, rng)[0])) == 3
