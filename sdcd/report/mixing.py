"""The weight within and between communities, beside what chance would put there.

Chance keeps each node's weight in each snapshot, and joins the ends of the edges at random. The
positive and the negative edges of each view are a *layer*, with a chance of its own.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.report.batches import batches, ids_by_snapshot
from sdcd.report.inside import Pairing


class Links(NamedTuple):
    """Some edges from lower ids to higher ones. Few are drawn, so none are added up yet."""

    snapshot: np.ndarray
    lower: np.ndarray
    higher: np.ndarray
    weights: np.ndarray  # positive


class _Sums(NamedTuple):
    """The weights of one layer, by group of rows."""

    total: np.ndarray
    inside: np.ndarray
    expected: np.ndarray  # inside, by chance
    entries: np.ndarray  # their number


class Mixing(NamedTuple):
    """What the edges say of one side's communities."""

    total: np.ndarray  # each id's positive weight
    expected: np.ndarray  # how much of that would be inside by chance
    snapshots: pd.DataFrame  # edges, weight, modularity, inside_share
    links: list[Links]


def measure_mixing(
    network: TemporalNetwork,
    states: StateLabels,
    partners: StateLabels | None = None,
    transposed: bool = False,
) -> Mixing:
    """Read the edges once, without self-loops.

    The modularity is Q = sum_l sign_l sum_c (inside_lc - out_lc in_lc / m_l) / sum_l m_l over the
    layers l of weight m_l, where a node in no community is one of its own.

    Parameters
    ----------
    network : TemporalNetwork
        The edges.
    states, partners : StateLabels
        The communities and, in a coclustering, those of the other side. "Inside" is then the
        weight that goes to a community's main partner, and links join those that share partners.
    transposed : bool
        Whether the ``states`` are the columns'.
    """
    n_ids = int(states.label.max()) + 1
    # Products of very large or very small weights would leave the range of a float.
    most = max(float(abs(view.data).max(initial=0)) for x in network._snapshots for view in x.views)
    unit = 2.0 ** np.floor(np.log2(most))  # which divides without rounding
    sides = [ids_by_snapshot(network, states, transposed)]
    sides += [] if partners is None else [ids_by_snapshot(network, partners, not transposed)]
    total, expected = np.zeros((2, n_ids + 1))  # the last is for the nodes in no community
    n_entries, weight, surplus, positive_weight, kept = np.zeros((5, len(network)))
    links = []
    for batch in batches(network, transposed):
        layers = list(batch.layers())
        for _, edges in layers:
            edges.data /= unit
        positive = [edges for sign, edges in layers if sign > 0]
        pairing = Pairing.of(batch, positive, *map(batch.take, sides))
        snapshot, community = batch.times.start + pairing.rows.snapshot, pairing.rows.community
        for sign, edges in layers:
            sums = _sums(edges, pairing)
            np.add.at(n_entries, snapshot, sums.entries)
            np.add.at(weight, snapshot, sums.total)
            np.add.at(surplus, snapshot, sign * (sums.inside - sums.expected))
            if sign > 0:
                np.add.at(positive_weight, snapshot, sums.total)
                np.add.at(kept, snapshot, sums.inside)
                np.add.at(total, community, sums.total)
                np.add.at(expected, community, sums.expected)
        if pairing.between is None:
            ends = snapshot[pairing.rows.of_node], community[pairing.rows.of_node]
            backwards = [edges.T for edges in positive if network.is_directed]
            links += [_links(edges, *ends) for edges in positive + backwards]
        else:
            links.append(_links(_shared(pairing.between), snapshot, community))
    entries_per_edge = 1 if network.is_directed or network.is_bipartite else 2
    snapshots = {
        "edges": n_entries.astype(np.int64) // entries_per_edge,
        "weight": unit * weight / entries_per_edge,
        "modularity": surplus / np.where(weight > 0, weight, np.nan),
        "inside_share": kept / np.where(positive_weight > 0, positive_weight, np.nan),
    }
    return Mixing(total[:-1], expected[:-1], pd.DataFrame(snapshots), links)


def _sums(edges: sparse.coo_array, pairing: Pairing) -> _Sums:
    rows, columns, partner, between = pairing
    source, target = rows.of_node[edges.row], columns.of_node[edges.col]
    sent = np.bincount(source, edges.data, len(partner))
    received = np.bincount(target, edges.data, len(columns.snapshot) + 1)  # the last is for -1
    inside = np.bincount(source, edges.data * pairing.is_inside(edges), len(partner))
    whole = np.bincount(rows.snapshot, sent)[rows.snapshot]
    expected = sent * received[partner] / np.where(whole > 0, whole, 1)
    total = (sent + received[:-1]) / 2 if between is None else sent
    return _Sums(total, inside, expected, np.bincount(source, minlength=len(partner)) * 1.0)


def _links(edges: sparse.coo_array, snapshot: np.ndarray, ids: np.ndarray) -> Links:
    """Pick the entries that lead to a higher id, given each row's snapshot and id."""
    snapshot, ids = snapshot.astype(np.int32), ids.astype(np.int32)
    lower, higher = ids[edges.row], ids[edges.col]
    kept = np.flatnonzero((lower >= 0) & (lower < higher))
    return Links(snapshot[edges.row[kept]], lower[kept], higher[kept], edges.data[kept])


def _shared(blocks: sparse.csr_array) -> sparse.coo_array:
    """Return the weight that would reach one community from another by way of their partners."""
    received = blocks.sum(axis=0)
    return (blocks @ sparse.diags_array(1 / np.where(received > 0, received, 1)) @ blocks.T).tocoo()
