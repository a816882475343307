"""How much weight the members have on their edges, and how much of it stays inside."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdcd.history.spells import Spells
from sdcd.network import TemporalNetwork
from sdcd.report.batches import batches, listed_nodes
from sdcd.report.inside import Pairing


class NodeWeights(NamedTuple):
    """A node's weight, summed over each of its spells."""

    total: np.ndarray
    inside: np.ndarray  # the part that stays in the node's community
    whole: float  # of all nodes, with or without a community


def measure_weights(
    network: TemporalNetwork, sides: Sequence[Spells], side: int = 0
) -> NodeWeights:
    """Return the weights of one of the ``sides``: the rows and, in a coclustering, the columns.

    Views are summed, both directions count, and negative edges and self-loops do not.
    """
    own_first = [side, 1 - side][: len(sides)]
    found = [sides[x].places(listed_nodes(network, of_columns=x == 1)) for x in own_first]
    # The last entry is for the nodes that have no spell.
    ids = [np.append(sides[x].community, -1) for x in own_first]
    total, inside = np.zeros((2, len(sides[side]) + 1))
    for batch in batches(network, transposed=side == 1):
        spells = list(map(batch.take, found))
        positive = [edges for sign, edges in batch.layers() if sign > 0]
        pairing = Pairing.of(batch, positive, *map(np.take, ids, spells))
        backwards = [edges.T for edges in positive if network.is_directed and len(sides) == 1]
        for edges in positive + backwards:
            spell = spells[0][edges.row]
            np.add.at(total, spell, edges.data)
            np.add.at(inside, spell, edges.data * pairing.is_inside(edges))
    return NodeWeights(total[:-1], inside[:-1], float(total.sum()))
