import numpy as np
import pytest
from scipy.signal import lfilter


@pytest.fixture(scope="session")
def signals():
    """Four modules of eight nodes over 600 rows. Halfway, each mover joins the next module."""

    def simulate(seed, memory=0.0, movers=()):
        rng = np.random.default_rng(seed)
        follows = np.tile(np.repeat(np.arange(4), 8), (600, 1))
        follows[300:, list(movers)] += 1
        shocks = np.take_along_axis(rng.standard_normal((600, 4)), follows, axis=1)
        shocks += rng.standard_normal((600, 32)) + 0.7 * rng.standard_normal((600, 1))
        return lfilter([1], [1, -memory], shocks, axis=0)

    return simulate
