"""Every registered method, under every smoothing, on networks that tend to break them."""

import numpy as np
import pytest
from scipy import sparse

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.methods import get_method, method_names

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SMOOTHINGS = ["static", "aggregate", "geodesic", "auto"]
BLOCKS = np.repeat([0, 1], 8)


def cliques(method, sizes=(8, 8), bridged=True):
    """Cliques, with two bridges between the first two that are negative for a signed method."""
    blocks = np.repeat(np.arange(len(sizes)), sizes)
    a = (blocks[:, None] == blocks) - np.eye(len(blocks))
    ends = np.array([0, 1]), sizes[0] + np.array([0, 1])
    a[ends] = a[ends[::-1]] = bridged * (-1 if "signed" in get_method(method).accepts else 1)
    return a


def without(a, node):
    a = a.copy()
    a[node] = a[:, node] = 0
    return a


def awkward_cases(method):
    """Yield a name, the snapshots, and the right labels."""
    a, apart = cliques(method), cliques(method, bridged=False)
    yield "one snapshot", [a], BLOCKS
    yield "identical and disconnected", [apart] * 2, BLOCKS
    yield "empty first snapshot", [0 * a, a, a], BLOCKS
    yield "isolated once", [a, without(a, 4), a], BLOCKS
    yield "always isolated", [without(a, 4)] * 2, np.where(np.arange(16) == 4, -1, BLOCKS)
    yield "self-loops", [a + np.diag(np.arange(16.0) ** 2)] * 2, BLOCKS
    narrow = [sparse.coo_array(apart != 0), sparse.csc_matrix(100 * a.astype(np.int8))]
    yield "boolean and integer", narrow, BLOCKS
    present = np.array([np.full(16, True), np.arange(16) != 4])
    absent = TemporalNetwork([a, without(a, 4)], present=present)
    yield "absent", absent, np.where(present, BLOCKS, -1)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("method", method_names())
def test_two_cliques_are_found(method, smoothing):
    wrong = []
    for name, snapshots, expected in awkward_cases(method):
        tracker = CommunityTracker(2, method, smoothing, random_state=0).fit(snapshots)
        if not ((tracker.labels_ == expected).all() and np.isfinite(tracker.embeddings_).all()):
            wrong.append(name)
    assert wrong == []


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_weights_beyond_the_range_of_float32(unit, smoothing):
    tracker = CommunityTracker(2, "bhc", smoothing, random_state=0)
    assert (tracker.fit_predict([unit * cliques("bhc")] * 2) == BLOCKS).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("method", method_names())
def test_networks_with_hardly_more_nodes_than_communities(method, smoothing):
    a, edge = cliques(method, (3, 2)), 1 - np.eye(2)
    for snapshots, k in [([edge], 1), ([a, without(a, 2)], 3), ([a, a], 5), ([edge] * 2, "auto")]:
        tracker = CommunityTracker(k, method, smoothing, random_state=0).fit(snapshots)
        assert (tracker.labels_ >= 0).all(), k
        assert k == "auto" or tracker.n_communities_.max() <= k
        if tracker.memberships_ is not None:
            np.testing.assert_allclose(tracker.memberships_.sum(axis=2), 1, atol=1e-5)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("size", [6, 70])
def test_surplus_components_stay_whole(smoothing, size):
    a = cliques("nsc", [size] * 4, bridged=False)
    labels = CommunityTracker(2, "nsc", smoothing, random_state=0).fit_predict([a] * 2)
    assert (np.ptp(labels.reshape(2, 4, size), axis=2) == 0).all()


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("method", method_names())
def test_the_callers_matrices_are_never_written_to(method, smoothing):
    a = cliques(method).astype(np.float32)
    # Canonical float32 matrices are shared rather than copied, so a write would raise.
    snapshots = [sparse.csr_array(a), sparse.csr_array(a + np.eye(16, dtype=np.float32))]
    for matrix in snapshots:
        for array in (matrix.data, matrix.indices, matrix.indptr):
            array.flags.writeable = False
    CommunityTracker(2, method, smoothing, random_state=0).fit(snapshots)
    np.testing.assert_array_equal(snapshots[0].toarray(), a)
    np.testing.assert_array_equal(snapshots[1].toarray(), a + np.eye(16))
