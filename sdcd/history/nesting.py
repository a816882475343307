"""Tables of the levels above and below a table of lasting ids."""

import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.table import filled_table


def coarser_table(labels: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Replace each id by that of its group. Groups are numbered in order of their lowest id."""
    _, lowest, places = np.unique(groups, return_index=True, return_inverse=True)
    return np.append(np.argsort(np.argsort(lowest))[places], -1)[labels]


def finer_table(labels: np.ndarray, parts: StateLabels) -> np.ndarray:
    """Spread the states' parts over all labelled nodes, each in a part of its own community."""
    clock, no_limit = np.arange(len(labels)), np.full(len(labels), np.inf)
    table = filled_table(History(parts), labels >= 0, no_limit, clock)
    wholes, sizes = np.zeros(parts.label.max() + 1, np.intp), np.bincount(parts.label)
    wholes[parts.label] = labels[parts.snapshot, parts.node]
    largest, by_size = np.full(labels.max() + 2, -1), np.argsort(sizes)
    largest[wholes[by_size]] = by_size
    return np.where((table >= 0) & (wholes[table] == labels), table, largest[labels])
