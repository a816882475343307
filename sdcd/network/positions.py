"""Sets of nodes, as arrays of their positions."""

from collections.abc import Sequence

import numpy as np


def distinct(lists: Sequence[np.ndarray]) -> np.ndarray:
    """Return the nodes that any list names, in order. Sorting beats numpy's `unique` here."""
    nodes = np.sort(np.concatenate(lists))
    is_new = np.ones(len(nodes), bool)
    is_new[1:] = nodes[1:] != nodes[:-1]
    return nodes[is_new]


def is_among(nodes: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """Mark the nodes that an ordered list names."""
    if not len(ordered):
        return np.zeros(len(nodes), bool)
    return ordered.take(np.searchsorted(ordered, nodes), mode="clip") == nodes
