import numpy as np
import pytest
from scipy import linalg

from sdcd.grassmann.geodesic import Geodesic
from sdcd.grassmann.pooling import Gram
from sdcd.operators import Operator


@pytest.fixture
def planted():
    """Draw a geodesic, and matrices U(t) U(t)' + N N' that are known only by their products."""

    def draw(size, k, times, noise=0.0, seed=0):
        rng = np.random.default_rng(seed)
        frame = np.linalg.qr(rng.standard_normal((size, 2 * k)))[0]
        truth = Geodesic(frame, np.linspace(0.4, 1.2, k))
        factors = [
            np.hstack([truth(t), noise * rng.standard_normal((size, 20)) / np.sqrt(size)])
            for t in times
        ]
        return truth, [Gram(Operator(size, lambda x, f=f: f @ (f.T @ x))) for f in factors]

    return draw


@pytest.fixture
def energy():
    def total(geodesic, grams, times):
        return sum(np.trace(u.T @ (g @ u)) for u, g in zip(geodesic(times), grams, strict=True))

    return total


@pytest.fixture
def widest_angle():
    def widest(first, second, times=(0, 0.3, 1)):
        return max(linalg.subspace_angles(first(t), second(t)).max() for t in times)

    return widest
