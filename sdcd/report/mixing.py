"""The weight within and between communities, beside what chance would put there.

Chance keeps each node's weight in each snapshot, and joins the ends of the edges at random. The
positive and the negative edges of each view are a *layer*, with a chance of its own.
"""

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
from sdcd.report.persistence import Blocks, Persistence, Sample, Sightings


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


class Sums:
    """The layers by view and sign, and how far their ties last."""

    def __init__(self, n_ids: int, two_sided: bool, is_bipartite: bool) -> None:
        self.layers: dict[tuple[int, int], Layer] = {}
        self.persistence = Persistence()
        self._n_ids, self._two_sided, self._is_bipartite = n_ids, two_sided, is_bipartite

    def add(
        self, key: tuple[int, int], blocks: Blocks, squares: float, seen: Sightings
    ) -> tuple[float, float]:
        """Add one layer of a snapshot, and return as `Layer.add` does."""
        self.persistence.add(seen, blocks.expected(seen.rows, seen.columns, self._is_bipartite))
        if key not in self.layers:
            self.layers[key] = Layer(*np.zeros((3, self._n_ids)))
        return self.layers[key].add(blocks, squares, self._two_sided)


class Mixing(NamedTuple):
    """What the edges say of one side's communities."""

    weighted: Sums
    unweighted: Sums | None  # with every edge as 1, if that is another network
    entries_per_edge: int
    snapshots: pd.DataFrame  # edges, weight, modularity, inside_share
    links: list[sparse.coo_array]  # each snapshot's positive weight from lower ids to higher ones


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
    two_sided = partners is not None
    is_symmetric = not (two_sided or network.is_directed)
    weighted, unweighted = Sums(n_ids, two_sided, network.is_bipartite), None
    if network.is_weighted and not network.is_hypergraph:
        unweighted = Sums(n_ids, two_sided, network.is_bipartite)
    rows, links = [], []
    # Products of very large or very small weights would leave the range of a float.
    most = max(float(abs(view.data).max(initial=0)) for x in snapshots for view in x.views)
    unit = 2.0 ** np.floor(np.log2(most))  # which divides without rounding
    sample = Sample(snapshots, unit, network.is_bipartite)
    row_groups = _groups(states, [x.rows for x in snapshots], max(network._shape), n_ids)
    column_groups = _groups(others, [x.columns for x in snapshots], max(network._shape), n_ids)
    for t, (snapshot, own) in enumerate(zip(snapshots, row_groups, strict=True)):
        other = next(column_groups) if two_sided else own
        layers = dict(_layers(snapshot.views, own, other, unit, network.is_bipartite))
        positive = [edges for (_, sign), edges in layers.items() if sign > 0]
        partner = np.arange(n_ids + max(len(own), len(other)))
        if two_sided:
            between = _between(positive, n_ids)
            partner[:n_ids] = np.ravel(between.argmax(axis=1))
            links.append(sparse.triu(_shared(between), 1, format="coo"))
        else:
            links.append(_links(positive, n_ids, network.is_directed))
        surplus = kept = 0.0
        for (view, sign), edges in layers.items():
            blocks = _blocks(edges, (own, other), partner, n_ids, is_symmetric)
            seen, squares = sample.look_up(t, view, sign), _squares(snapshot, edges, unit)
            inside, expected = weighted.add((view, sign), next(blocks), squares, seen)
            if unweighted is not None:
                unweighted.add((view, sign), next(blocks), len(edges.weights), seen.unweighted())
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
    return Mixing(weighted, unweighted, entries_per_edge, pd.DataFrame(rows), links)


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
        for sign, has_sign in ((1, entries.data > 0), (-1, entries.data < 0)):
            kept = counts & has_sign
            if not kept.any():
                continue
            which = slice(None) if kept.all() else kept
            rows, columns = entries.row[which].astype(np.intp), entries.col[which].astype(np.intp)
            weights = np.divide(entries.data[which], sign * unit, dtype=np.float64)
            yield (view, sign), _Edges((rows, columns), own[rows], other[columns], weights)


def _blocks(
    edges: _Edges,
    groups: tuple[np.ndarray, np.ndarray],
    partner: np.ndarray,
    n_ids: int,
    is_symmetric: bool,
) -> Iterator[Blocks]:
    """Yield the sums of the edges' weights, and then those of their number."""
    own, other = groups
    is_inside = (edges.columns == partner[edges.rows]) & (edges.rows < n_ids)
    for weights in (edges.weights, None):
        out = np.bincount(edges.ends[0], weights, len(own)).astype(float, copy=False)
        sent = np.bincount(own, out, len(partner))
        into, received = out, sent
        if not is_symmetric:
            into = np.bincount(edges.ends[1], weights, len(other)).astype(float, copy=False)
            received = np.bincount(other, into, len(partner))
        kept = is_inside if weights is None else weights * is_inside
        inside = np.bincount(edges.rows, kept, len(partner))
        yield Blocks(own, other, out, into, partner, sent, received, inside)


def _squares(snapshot: Snapshot, edges: _Edges, unit: float) -> float:
    """Sum the squared weights. A group of s counts as s - 1 equal edges, and not as its pairs."""
    if not isinstance(snapshot.views, Groups):
        return float(edges.weights @ edges.weights)
    groups = snapshot.views.incidence
    sizes = np.bincount(groups.indices)
    weights = np.bincount(groups.indices, groups.data.astype(np.float64) / unit)
    return float(np.sum(weights**2 / (2 * np.maximum(sizes - 1, 1))))


def _links(layers: list[_Edges], n_ids: int, is_directed: bool) -> sparse.coo_array:
    """Return the edges between communities. Few are ever drawn, so they are not added up yet."""
    parts = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]
    for _, rows, columns, weights in layers:
        if is_directed:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        kept = np.flatnonzero((rows < columns) & (columns < n_ids))
        parts.append((rows[kept], columns[kept], weights[kept]))
    rows, columns, weights = map(np.concatenate, zip(*parts, strict=True))
    ends = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.coo_array((weights, ends), (n_ids, n_ids))


def _between(layers: list[_Edges], n_ids: int) -> sparse.csr_array:
    blocks = sparse.csr_array((n_ids, n_ids))
    for _, rows, columns, weights in layers:
        placed = (rows < n_ids) & (columns < n_ids)
        blocks += sparse.csr_array((weights[placed], (rows[placed], columns[placed])), blocks.shape)
    return blocks


def _shared(blocks: sparse.csr_array) -> sparse.csr_array:
    """Return the weight that would reach one community from another by way of their partners."""
    received = blocks.sum(axis=0)
    return blocks @ sparse.diags_array(1 / np.where(received > 0, received, 1)) @ blocks.T
