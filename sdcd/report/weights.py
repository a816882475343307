"""How much weight the members have on their edges, and how much of it stays inside."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.history.spells import Spells
from sdcd.network import TemporalNetwork
from sdcd.network.snapshot import entries_of


class NodeWeights(NamedTuple):
    """A node's weight, summed over each of its spells."""

    total: np.ndarray
    inside: np.ndarray  # the part that stays in the node's community
    whole: float  # of all nodes, with or without a community


def measure_weights(
    network: TemporalNetwork, sides: Sequence[Spells], side: int = 0
) -> NodeWeights:
    """Return the weights of one of the ``sides``: the rows and, in a coclustering, the columns.

    Views are summed, both directions count, and negative edges and self-loops do not. In a
    coclustering no edge joins two members, so "inside" is the weight that goes to the one
    community of the other side with which the node's own has the most, in that snapshot.
    """
    snapshots, is_two_sided = network._snapshots, len(sides) > 1
    listed = [[x.rows for x in snapshots], [x.columns for x in snapshots]]
    # The last entry is for the nodes that have no spell.
    ids = [np.append(each.community, -1) for each in sides]
    total, inside = np.zeros((2, len(sides[side]) + 1))
    whole = 0.0
    found = [each.places(nodes) for each, nodes in zip(sides, listed, strict=False)]
    for snapshot, *spells in zip(snapshots, *found, strict=True):
        places = spells[side]
        *ends, data = _positive_edges(snapshot.views, keep_loops=network.is_bipartite)
        labels = ids[0][spells[0]][ends[0]], ids[-1][spells[-1]][ends[1]]
        if is_two_sided:
            is_inside = _goes_to_partner(labels[side], labels[1 - side], data)
        else:
            is_inside = labels[0] == labels[1]
        for nodes in ends if network.is_directed and not is_two_sided else [ends[side]]:
            total[places] += np.bincount(nodes, data, len(places))
            inside[places] += np.bincount(nodes, data * is_inside, len(places))
            whole += data.sum()
    return NodeWeights(total[:-1], inside[:-1], whole)


def _positive_edges(views: Sequence[sparse.csr_array], keep_loops: bool) -> list[np.ndarray]:
    rows, columns, data = zip(*map(entries_of, views), strict=True)
    edges = [np.concatenate(ends, dtype=np.intp) for ends in (rows, columns)]
    edges.append(np.concatenate(data, dtype=np.float64))
    kept = (edges[2] > 0) & (keep_loops | (edges[0] != edges[1]))
    return edges if kept.all() else [each[kept] for each in edges]


def _goes_to_partner(own: np.ndarray, other: np.ndarray, data: np.ndarray) -> np.ndarray:
    labelled = (own >= 0) & (other >= 0)
    if not labelled.any():
        return labelled
    blocks = sparse.csr_array((data[labelled], (own[labelled], other[labelled])))
    partners = np.ravel(blocks.argmax(axis=1))
    return labelled & (other == partners[np.where(labelled, own, 0)])
