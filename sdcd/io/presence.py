"""The reader's rules for which nodes exist in which snapshot."""

from collections.abc import Sequence

import numpy as np

from sdcd.network.presence import Presence

Spells = tuple[np.ndarray, np.ndarray, np.ndarray]  # nodes, first snapshots, and those after them


def find_presence(
    seen: Sequence[np.ndarray], n_nodes: int, always: bool, spells: Spells | None = None
) -> Presence:
    """Return who is present, given the distinct nodes that each snapshot's rows name.

    Where files state ``spells``, a node is there during those and wherever it is seen. Otherwise
    it is there from the first snapshot in which it is seen to the last.
    """
    if always:
        return Presence.always(len(seen), n_nodes)
    if spells is None:
        return Presence.spanning(seen, n_nodes)
    runs = Presence.listed(seen, n_nodes)
    node, first, stop = map(np.append, spells, (runs.node, runs.first, runs.stop))
    return _merged(runs.shape, *(part[first < stop] for part in (node, first, stop)))


def _merged(
    shape: tuple[int, int], node: np.ndarray, first: np.ndarray, stop: np.ndarray
) -> Presence:
    """Join a node's runs that overlap or touch, by laying all nodes' times end to end."""
    offset = node.astype(np.int64) * (shape[0] + 1)
    order = np.argsort(offset + first)
    reach = np.maximum.accumulate((offset + stop)[order])
    begins = np.ones(len(order), bool)
    begins[1:] = (offset + first)[order[1:]] > reach[:-1]
    heads = order[begins]
    return Presence(shape, node[heads], first[heads], reach[np.roll(begins, -1)] - offset[heads])
