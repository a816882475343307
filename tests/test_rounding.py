"""No answer hangs on the rounding of a processor's linear algebra."""

import os
import pickle
import platform
import subprocess
import sys

import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.clustering.restarts import first_least

# Two of the four dimensions hold little but noise. With usc, one more does not move at all.
FITS = """
import pickle, sys, warnings
from sdcd import CommunityTracker
from sdcd.generators import hierarchical_sbm

warnings.simplefilter("ignore")
tree = {"p": 0.35, "children": [{"p": 0.4, "children": [0.45, 0.45]}] * 2}
results = []
for n_nodes, method in (120, "nsc"), (120, "usc"), (300, "nsc"):
    for seed in range(3):
        network, _ = hierarchical_sbm(n_nodes, 20, tree=tree, random_state=seed)
        tracker = CommunityTracker(4, method, "geodesic", random_state=seed).fit(network)
        results.append((tracker.geodesic_(0.0), tracker.labels_))
pickle.dump(results, sys.stdout.buffer)
"""


def fits(**environment):
    command = [sys.executable, "-c", FITS]
    return pickle.loads(subprocess.check_output(command, env=os.environ | environment))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs x86 kernels")
def test_the_oldest_kernels_of_openblas_find_the_same_geodesics():
    for ours, theirs in zip(fits(), fits(OPENBLAS_CORETYPE="Prescott"), strict=True):
        distance = np.linalg.norm(ours[0] @ ours[0].T - theirs[0] @ theirs[0].T, 2)
        if len(ours[0]) == 120:
            assert distance < 1e-7
            assert np.array_equal(ours[1], theirs[1])
        else:  # in single precision
            assert distance < 2e-4


def test_another_snapshot_chooses_among_equal_eigenvalues():
    """Alone, two separate cliques give any mixture of their indicators."""
    apart = np.kron(np.eye(2), np.ones((8, 8))) - np.eye(16)
    opposed = apart.copy()
    opposed[0, 8] = opposed[8, 0] = -1
    for seed in range(10):
        tracker = CommunityTracker(2, "srsc", "geodesic", random_state=seed).fit([apart, opposed])
        assert tracker.labels_.tolist() == [[0] * 8 + [1] * 8] * 2


def test_of_restarts_that_tie_but_for_rounding_the_first_wins():
    assert first_least(np.array([-4.0, -5.0, -5.000001, -5.0])) == 1
    assert first_least(np.array([5.0, 4.99, 4.999])) == 1
    assert first_least(np.zeros(3)) == 0
