import numpy as np

from sdcd import TemporalNetwork
from sdcd.experiments.running import live
from sdcd.generators import dynamic_sbm
from sdcd.metrics import ami


def test_it_follows_the_communities_without_seeing_the_future():
    network, truth = dynamic_sbm(60, 6, 3, 0.7, 0.05, 0.05, random_state=0)
    labels = live.track(network, 0)
    assert ami(truth.ravel(), labels.ravel()) > 0.95
    assert np.array_equal(live.track(TemporalNetwork(network.snapshots[:3]), 0), labels[:3])
