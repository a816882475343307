"""A practical ceiling on accuracy, for experiments with known communities."""

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.working import WorkingNetwork
from sdcd.tracking.auto.blocks import Blocks, evidence
from sdcd.tracking.auto.chain import Paths, Prior, forward_backward
from sdcd.tracking.auto.damping import damped_channels
from sdcd.tracking.auto.tempering import estimate_temper


def oracle_labels(network: TemporalNetwork, true_labels: np.ndarray) -> np.ndarray:
    """Label each node by the default tracker's chain, told every other node's true community.

    The block rates and the switching rates come from the true labels too. It is not a method.
    """
    working = WorkingNetwork.of(network)
    channels, k = damped_channels(working), int(true_labels.max()) + 1
    truth = Paths.of_labels(true_labels[:, working.rows.kept], k)
    neighbours = channels.neighbours(truth.beliefs)
    blocks = Blocks.count(channels, truth.beliefs, neighbours)
    temper = estimate_temper(channels, truth.beliefs, neighbours, blocks).total
    support = evidence(channels, truth.beliefs, neighbours, blocks.rates(temper)) / np.float32(
        temper
    )
    paths = forward_backward(support, Prior.estimate(truth, channels.gaps, np.zeros(k, dtype=int)))
    labels = np.where(working.rows.present, paths.beliefs.argmax(axis=1), -1)
    return working.rows.restore(labels, -1)
