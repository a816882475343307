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
from sdcd.network.groups import Groups
from sdcd.network.snapshot import Snapshot
from sdcd.report.persistence import Blocks, Persistence


class _Edges(NamedTuple):
    ends: tuple[np.ndarray, np.ndarray]  # positions in the snapshot's rows and columns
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
    squares: float = 0.0  # of those weights; in a hypergraph, as `_squares` has them

    def add(self, blocks: Blocks, squares: float, two_sided: bool) -> tuple[float, float]:
        """Add a snapshot. Return its weight between partners, and what chance would give."""
        n_ids, weight = len(self.total), blocks.sent.sum()
        sent, received, inside = blocks.sent, blocks.received, blocks.inside[:n_ids]
        expected = sent * received[blocks.partner] / weight
        if two_sided:  # a node in no community has no partner
            expected[n_ids:] = 0
        self.total += (sent if two_sided else (sent + received) / 2)[:n_ids]
        self.inside += inside
        self.expected += expected[:n_ids]
        self.weight += weight
        self.squares += squares
        return inside.sum(), expected.sum()


class Mixing(NamedTuple):
    """What the edges say of one side's communities."""

    layers: dict[tuple[int, int], Layer]  # by view and sign
    entries_per_edge: int
    snapshots: pd.DataFrame  # edges, weight, modularity, inside_share
    links: list[sparse.coo_array]  # in each snapshot, the positive weight between two ids, once
    design_effect: float  # how many times fewer the edges count, because ties last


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
    snapshots = [_transposed(x) if transposed else x for x in network._snapshots]
    entries_per_edge = 1 if network.is_directed or network.is_bipartite else 2
    sums: dict[tuple[int, int], Layer] = defaultdict(lambda: Layer(*np.zeros((3, n_ids))))
    rows, links = [], []
    # Products of very large or very small weights would leave the range of a float.
    most = max(float(abs(view.data).max(initial=0)) for x in snapshots for view in x.views)
    unit = 2.0 ** np.floor(np.log2(most))  # which divides without rounding
    persistence = Persistence(snapshots, unit, network.is_bipartite)
    row_groups = _groups(states, [x.rows for x in snapshots], max(network._shape), n_ids)
    column_groups = _groups(others, [x.columns for x in snapshots], max(network._shape), n_ids)
    for t, (snapshot, own) in enumerate(zip(snapshots, row_groups, strict=True)):
        other = own if partners is None else next(column_groups)
        layers = dict(_layers(snapshot.views, own, other, unit, network.is_bipartite))
        positive = [edges for (_, sign), edges in layers.items() if sign > 0]
        between = _between(positive, n_ids, with_own=partners is not None)
        partner = np.arange(n_ids + max(len(own), len(other)))
        if partners is not None:
            partner[:n_ids] = np.ravel(between.argmax(axis=1))
        surplus = kept = 0.0
        for (view, sign), edges in layers.items():
            blocks = _blocks(edges, own, other, partner, n_ids)
            squares = _squares(snapshot, edges, unit)
            inside, expected = sums[view, sign].add(blocks, squares, partners is not None)
            persistence.add(t, view, sign, blocks)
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
        between = between + between.T if partners is None else _shared(between)
        links.append(sparse.triu(between, 1, format="coo"))
    return Mixing(
        dict(sums), entries_per_edge, pd.DataFrame(rows), links, persistence.design_effect
    )


def _transposed(snapshot: Snapshot) -> Snapshot:
    return Snapshot(tuple(view.T for view in snapshot.views), snapshot.columns, snapshot.rows)


def _groups(
    states: StateLabels, listed: list[np.ndarray], n_nodes: int, n_ids: int
) -> Iterator[np.ndarray]:
    """Yield the ids of each snapshot's nodes. A node in no community gets a number past the ids."""
    placed, ids = states.placed, np.full(n_nodes, -1)
    for own, nodes in zip(placed.by_snapshot(len(listed)), listed, strict=True):
        linked = placed.node[own]
        ids[linked] = placed.label[own]
        found = ids[nodes]
        ids[linked] = -1
        yield np.where(found >= 0, found, np.arange(n_ids, n_ids + len(nodes)))


def _layers(
    views: tuple[sparse.csr_array, ...],
    own: np.ndarray,
    other: np.ndarray,
    unit: float,
    keep_loops: bool,
) -> Iterator[tuple[tuple[int, int], _Edges]]:
    """Yield the layers that have edges, by view and sign."""
    for view, matrix in enumerate(views):
        entries = matrix.tocoo(copy=False)
        counts = keep_loops | (entries.row != entries.col)
        for sign in (1, -1):
            kept = counts & (sign * entries.data > 0)
            if not kept.any():
                continue
            which = slice(None) if kept.all() else kept
            rows, columns = entries.row[which].astype(np.intp), entries.col[which].astype(np.intp)
            weights = sign * entries.data[which].astype(np.float64) / unit
            yield (view, sign), _Edges((rows, columns), own[rows], other[columns], weights)


def _blocks(
    edges: _Edges, own: np.ndarray, other: np.ndarray, partner: np.ndarray, n_ids: int
) -> Blocks:
    out = np.bincount(edges.ends[0], edges.weights, len(own))
    into = np.bincount(edges.ends[1], edges.weights, len(other))
    is_inside = edges.columns == partner[edges.rows]
    inside = np.bincount(edges.rows, edges.weights * is_inside, len(partner))
    inside[n_ids:] = 0
    sent, received = np.bincount(own, out, len(partner)), np.bincount(other, into, len(partner))
    return Blocks(own, other, out, into, partner, sent, received, inside)


def _squares(snapshot: Snapshot, edges: _Edges, unit: float) -> float:
    """Sum the squared weights. A group of s counts as s - 1 equal edges, and not as its pairs."""
    if not isinstance(snapshot.views, Groups):
        return float(edges.weights @ edges.weights)
    groups = snapshot.views.incidence
    sizes = np.bincount(groups.indices)
    weights = np.bincount(groups.indices, groups.data.astype(np.float64) / unit)
    return float(np.sum(weights**2 / (2 * np.maximum(sizes - 1, 1))))


def _between(layers: list[_Edges], n_ids: int, with_own: bool) -> sparse.csr_array:
    """Return the weight from each community to each other one, and perhaps to its own id."""
    blocks = sparse.csr_array((n_ids, n_ids))
    for _, rows, columns, weights in layers:
        kept = np.flatnonzero((rows < n_ids) & (columns < n_ids) & (with_own | (rows != columns)))
        blocks += sparse.csr_array((weights[kept], (rows[kept], columns[kept])), blocks.shape)
    return blocks


def _shared(blocks: sparse.csr_array) -> sparse.csr_array:
    """Return the weight that would reach one community from another by way of their partners."""
    received = blocks.sum(axis=0)
    return blocks @ sparse.diags_array(1 / np.where(received > 0, received, 1)) @ blocks.T
