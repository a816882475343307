import numpy as np
import pytest
from scipy import linalg
from scipy.spatial.distance import pdist

from sdcd import CommunityTracker
from sdcd.generators import dynamic_sbm, mixed_sbm
from sdcd.methods.overlapping import regularized_positions
from sdcd.metrics import ami, element_centric


def test_positions_follow_the_formula_in_any_basis(snapshot):
    dense, (view,) = snapshot("osc")
    values, vectors = linalg.eigh(dense, subset_by_index=(27, 29))
    expected = vectors * np.sqrt(values)
    tau = 0.1 * (dense.sum() / (30 * 29 * 3)) ** 0.2 * 3**1.5 / 30**0.3
    expected /= linalg.norm(expected, axis=1, keepdims=True) + tau
    rotation = linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    found = regularized_positions(vectors @ rotation, view, 3)
    np.testing.assert_allclose(pdist(found), pdist(expected), atol=1e-5)


@pytest.mark.parametrize("method", ["osc", "csc"])
def test_shared_nodes_are_found_in_both_communities(method):
    drawn = mixed_sbm(60, 6, 2, 0.9, 0.05, 0, random_state=0)
    tracker = CommunityTracker(2, method, "geodesic", random_state=0).fit(drawn.network)
    np.testing.assert_allclose(tracker.memberships_.sum(axis=2), 1, atol=1e-5)
    np.testing.assert_array_equal(tracker.memberships_.argmax(axis=2), tracker.labels_)
    assert element_centric(drawn.memberships[3] > 0, tracker.memberships_[3] > 0.2) > 0.9


@pytest.mark.parametrize("method", ["osc", "csc"])
def test_spare_dimensions_do_not_blur_memberships(method):
    network, truth = dynamic_sbm(90, 4, 3, 0.5, 0.1, 0, random_state=0)
    tracker = CommunityTracker("auto", method, "geodesic", max_communities=8, random_state=0)
    tracker.fit(network)
    assert (tracker.n_communities_ == 3).all()
    assert min(map(ami, truth, tracker.labels_)) > 0.9
