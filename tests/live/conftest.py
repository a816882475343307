import numpy as np
import pytest

from sdcd import TemporalNetwork


@pytest.fixture
def one_by_one():
    """Yield each snapshot as a network of only its present nodes, in a shuffled order."""

    def pieces(network, start=0):
        for t in range(start, len(network)):
            own = np.random.default_rng(t).permutation(np.flatnonzero(network.present[t]))
            views = [view[own][:, own] for view in network.views[t]]
            yield TemporalNetwork([views], nodes=[network.nodes[i] for i in own])

    return pieces
