import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.metrics import ami


@pytest.fixture
def planted():
    """Sample a block model on given (T, d) labels; -1 is absent. Edges repeat with `keep`."""

    def sample(labels, p_in, p_out, keep=0.0, seed=0):
        rng, size = np.random.default_rng(seed), labels.shape[1]
        draws, snapshots = rng.random((size, size)), []
        for row in labels:
            draws = np.where(rng.random((size, size)) < keep, draws, rng.random((size, size)))
            edges = draws < np.where(row[:, None] == row, p_in, p_out)
            upper = np.triu(edges & (row >= 0) & (row >= 0)[:, None], 1)
            snapshots.append(upper | upper.T)
        return TemporalNetwork(snapshots, present=labels >= 0)

    return sample


@pytest.fixture
def equal_blocks():
    return lambda n_snapshots, size, k: np.tile(np.arange(size) * k // size, (n_snapshots, 1))


@pytest.fixture
def mean_ami():
    def score(truth, found):
        return np.mean([ami(a[a >= 0], b[a >= 0]) for a, b in zip(truth, found, strict=True)])

    return score
