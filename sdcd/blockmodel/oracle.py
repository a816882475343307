"""A practical ceiling on accuracy, for experiments with known communities."""

import numpy as np

from sdcd.blockmodel.fit import Fit
from sdcd.blockmodel.model import Terms
from sdcd.blockmodel.patterns import MOST_PAIRED
from sdcd.blockmodel.weights import measure_noise, weighted_states
from sdcd.network import TemporalNetwork
from sdcd.network.working import WorkingNetwork
from sdcd.tracking.isolated import label_isolated


def oracle_labels(network: TemporalNetwork, true_labels: np.ndarray) -> np.ndarray:
    """Label each node by the default tracker's chain, told every other node's true community.

    The block rates and the switching rates come from the true labels too. It is not a method.
    """
    working = WorkingNetwork.of(network)
    states = weighted_states(working)
    truth = true_labels[:, working.rows.kept][states.snapshot, states.node]
    names, truth = np.unique(truth, return_inverse=True)  # nodes without a label form one group
    terms = Terms(states, measure_noise(states, truth.astype(np.int32)).trust)
    fit = Fit.of_labels(terms, truth, len(names) <= MOST_PAIRED, rate=0).swept(in_turn=False)
    labels = np.append(np.where(names < 0, names.max() + 1, names)[fit.labels], -1)[states.index]
    limits = np.full(len(labels), len(names))
    label_isolated(labels, None, working.rows.present, working.times, limits)
    return working.rows.restore(labels, -1)
