import numpy as np
import pytest

from sdcd import TemporalNetwork
from sdcd.experiments.baselines import BASELINES
from sdcd.generators import dynamic_sbm
from sdcd.metrics import ami


def test_it_finds_blocks_that_flip_from_dense_to_sparse_and_repeats_itself():
    peer = BASELINES["graph_tool"]
    try:
        peer.require()
    except ImportError as error:
        pytest.skip(str(error))
    # Their sum has no structure, so only a model of the layers can find them.
    (dense, truth), (sparse, _) = (
        dynamic_sbm(60, 2, 2, *rates, 0, random_state=0) for rates in ((0.5, 0.1), (0.1, 0.5))
    )
    network = TemporalNetwork([*dense, np.zeros((60, 60)), *sparse])
    labels = peer(network, 0)
    assert ami(labels[-1], truth[0]) > 0.85
    assert np.array_equal(labels, peer(network, 0))
