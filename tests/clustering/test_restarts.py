import numpy as np
import pytest

from sdcd.clustering.cmeans import fuzzy_cmeans
from sdcd.clustering.kmedians import geometric_kmedians

pytestmark = pytest.mark.filterwarnings("error")
CORNERS = 10 * np.eye(3)
POINTS = np.repeat(CORNERS, 20, axis=0) + np.random.default_rng(0).normal(size=(60, 3))


@pytest.fixture(params=[fuzzy_cmeans, geometric_kmedians])
def cluster(request):
    def run(points, k, centers=None):
        found, centers = request.param(points, k, np.random.default_rng(0), centers)
        assert np.isfinite(found).all() and np.isfinite(centers).all()
        return found.argmax(axis=1) if found.ndim == 2 else found

    return run


def test_a_warm_start_keeps_its_order_and_is_not_changed(cluster):
    start = CORNERS[[2, 0, 1]]
    assert np.array_equal(cluster(POINTS, 3, start), np.repeat([1, 2, 0], 20))
    assert np.array_equal(start, CORNERS[[2, 0, 1]])


@pytest.mark.parametrize("start", [np.zeros((3, 3)), CORNERS * [1, 1, 100]], ids=["equal", "far"])
def test_a_poor_warm_start_recovers(cluster, start):
    assert np.bincount(cluster(POINTS, 3, start)).tolist() == [20, 20, 20]


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_scale_does_not_matter(cluster, scale):
    assert np.array_equal(cluster(POINTS * scale, 3), cluster(POINTS, 3))


def test_few_distinct_points(cluster):
    assert sorted(cluster(CORNERS, 3)) == [0, 1, 2]
    assert len(set(cluster(np.ones((5, 2)), 3))) == 1
    labels = cluster(np.repeat(CORNERS[:2], 3, axis=0).astype(np.float32), 4)
    assert np.array_equal(labels, np.repeat(labels[::3], 3)) and labels[0] != labels[3]


def test_impossible_requests_are_refused(cluster):
    with pytest.raises(ValueError, match="4 clusters in 3 points"):
        cluster(CORNERS, 4)
    with pytest.raises(ValueError, match="centers has shape"):
        cluster(POINTS, 2, CORNERS)
