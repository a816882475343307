"""A practical ceiling on accuracy, for experiments with known communities."""

import numpy as np

from sdcd.blockmodel.inference.evidence import Noise, independent
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.weights import in_own_units
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.search.patterns import MOST_PAIRED
from sdcd.history.record import History
from sdcd.history.table import filled_table
from sdcd.network import TemporalNetwork
from sdcd.network.working import WorkingNetwork


def oracle_labels(network: TemporalNetwork, true_labels: np.ndarray) -> np.ndarray:
    """Label each node by the default tracker's chain, told every other node's true community.

    The block rates and the switching rates come from the true labels too. It is not a method.
    """
    working = WorkingNetwork.of(network)
    states = in_own_units(States.of(working)) if network.is_weighted else States.of(working)
    truth = true_labels[:, working.rows.kept][states.snapshot, states.node]
    names, truth = np.unique(truth, return_inverse=True)  # nodes without a label form one group
    terms, paired = independent(states), len(names) <= MOST_PAIRED
    terms = terms._replace(trust=Noise.of(Fit.of_labels(terms, truth, paired)).weigh(terms).trust)
    fit = Fit.of_labels(terms, truth, paired, rate=0).swept(in_turn=False)
    history = History(states.labelled(np.where(names < 0, names.max() + 1, names)[fit.labels]))
    limits = np.full(len(states.clock), len(names))
    labels = filled_table(history, working.rows.present, limits, states.clock)
    return working.rows.restore(labels, -1)
