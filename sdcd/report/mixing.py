"""The weight within and between communities, beside what chance would put there.

Chance keeps each node's weight in each snapshot, and joins the ends of the edges at random. The
positive and the negative edges of each view are a *layer*, with a chance of its own.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork


class _Edges(NamedTuple):
    rows: np.ndarray  # the groups of the ends, from `_groups`
    columns: np.ndarray
    weights: np.ndarray  # positive


@dataclass
class Layer:
    """Sums over time. The arrays have an entry for each community id."""

    total: np.ndarray
    inside: np.ndarray
    expected: np.ndarray  # inside, by chance
    weight: float = 0.0  # of all stored entries
    squares: float = 0.0

    def add(self, edges: _Edges, partner: np.ndarray, two_sided: bool) -> tuple[float, float]:
        """Add a snapshot. Return its weight between partners, and what chance would give."""
        n_ids, weight = len(self.total), edges.weights.sum()
        sent = np.bincount(edges.rows, edges.weights, len(partner))
        received = np.bincount(edges.columns, edges.weights, len(partner))
        is_inside = edges.columns == partner[edges.rows]
        inside = np.bincount(edges.rows, edges.weights * is_inside, n_ids)[:n_ids]
        expected = sent * received[partner] / weight
        if two_sided:  # a node in no community has no partner
            expected[n_ids:] = 0
        self.total += (sent if two_sided else (sent + received) / 2)[:n_ids]
        self.inside += inside
        self.expected += expected[:n_ids]
        self.weight += weight
        self.squares += edges.weights @ edges.weights
        return inside.sum(), expected.sum()


class Mixing(NamedTuple):
    """What the edges say of one side's communities."""

    layers: dict[tuple[int, int], Layer]  # by view and sign
    entries_per_edge: int
    snapshots: pd.DataFrame  # edges, weight, modularity, inside_share
    links: list[sparse.coo_array]  # in each snapshot, the positive weight between two ids, once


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
    others = states if partners is None else partners
    n_ids = int(max(states.label.max(), others.label.max())) + 1
    n_nodes = max(network.views[0][0].shape)
    entries_per_edge = 1 if network.is_directed or network.is_bipartite else 2
    sums: dict[tuple[int, int], Layer] = defaultdict(lambda: Layer(*np.zeros((3, n_ids))))
    rows, links = [], []
    # Products of very large or very small weights would leave the range of a float.
    most = max(float(abs(view.data).max(initial=0)) for views in network.views for view in views)
    unit = 2.0 ** np.floor(np.log2(most))  # which divides without rounding
    groups = (_groups(each, len(network), n_nodes, n_ids) for each in (states, others))
    for views, own, other in zip(network.views, *groups, strict=True):
        layers = dict(_layers(views, own, other, unit, network.is_bipartite, transposed))
        positive = [edges for (_, sign), edges in layers.items() if sign > 0]
        blocks = _blocks(positive, n_ids)
        partner = np.arange(n_ids + n_nodes)
        if partners is not None:
            partner[:n_ids] = np.ravel(blocks.argmax(axis=1))
        surplus = kept = 0.0
        for (view, sign), edges in layers.items():
            inside, expected = sums[view, sign].add(edges, partner, partners is not None)
            surplus += sign * (inside - expected)
            kept += inside if sign > 0 else 0
        n_entries = sum(len(edges.weights) for edges in layers.values())
        weight = sum(edges.weights.sum() for edges in layers.values())
        positive_weight = sum(edges.weights.sum() for edges in positive)
        rows.append(
            {
                "edges": n_entries // entries_per_edge,
                "weight": unit * weight / entries_per_edge,
                "modularity": surplus / weight if weight else np.nan,
                "inside_share": kept / positive_weight if positive_weight else np.nan,
            }
        )
        between = blocks + blocks.T if partners is None else _shared(blocks)
        links.append(sparse.triu(between, 1, format="coo"))
    return Mixing(dict(sums), entries_per_edge, pd.DataFrame(rows), links)


def _groups(
    states: StateLabels, n_snapshots: int, n_nodes: int, n_ids: int
) -> Iterator[np.ndarray]:
    """Yield each snapshot's ids by node. A node in no community gets a number past the ids."""
    placed = states.placed
    for own in placed.by_snapshot(n_snapshots):
        groups = np.arange(n_ids, n_ids + n_nodes)
        groups[placed.node[own]] = placed.label[own]
        yield groups


def _layers(
    views: tuple[sparse.csr_array, ...],
    own: np.ndarray,
    other: np.ndarray,
    unit: float,
    keep_loops: bool,
    transposed: bool,
) -> Iterator[tuple[tuple[int, int], _Edges]]:
    """Yield the layers that have edges, with the groups of their ends in place of the nodes."""
    for view, matrix in enumerate(views):
        entries = (matrix.T if transposed else matrix).tocoo()
        counts = keep_loops | (entries.row != entries.col)
        for sign in (1, -1):
            kept = counts & (sign * entries.data > 0)
            if kept.any():
                weights = sign * entries.data[kept].astype(np.float64) / unit
                yield (
                    (view, sign),
                    _Edges(own[entries.row[kept]], other[entries.col[kept]], weights),
                )


def _blocks(layers: list[_Edges], n_ids: int) -> sparse.csr_array:
    blocks = sparse.csr_array((n_ids, n_ids))
    for rows, columns, weights in layers:
        placed = (rows < n_ids) & (columns < n_ids)
        blocks += sparse.csr_array((weights[placed], (rows[placed], columns[placed])), blocks.shape)
    return blocks


def _shared(blocks: sparse.csr_array) -> sparse.csr_array:
    """Return the weight that would reach one community from another by way of their partners."""
    received = blocks.sum(axis=0)
    return blocks @ sparse.diags_array(1 / np.where(received > 0, received, 1)) @ blocks.T
