"""The edges behind changes: their members' weight to the old community and to the new one.

The members count with a community that they begin or end, at all times, and never with one that
they leave or join. So the two groups of partners do not change when the members' labels do.
Chance keeps each node's weight, in each snapshot, view, sign and direction.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.network.snapshot import Snapshot, entries_of
from sdcd.report.mixing import ids_by_snapshot, transpose

_MEASURES = ("weight", "to_old", "chance_old", "to_new", "chance_new")
_BATCH = 50_000  # rows and entries


class Question(NamedTuple):
    """The members of a change, and the ids of the communities before and after it."""

    nodes: np.ndarray
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    kind: str

    @classmethod
    def of_row(cls, row: Mapping[str, Any], nodes: Sequence[Hashable]) -> "Question":
        """Read a row of the table of changes."""
        if missing := {"kind", "sources", "targets", "members"} - set(row):
            raise ValueError(f"the row lacks {sorted(missing)}; take one of summary('changes')")
        places = {node: place for place, node in enumerate(nodes)}
        if isinstance(row["members"], str) or not all(x in places for x in row["members"]):
            raise ValueError(
                "the row's members are not a list of this tracker's nodes; take a row of its own "
                "summary('changes')"
            )
        sources, targets = (tuple(map(int, row[x].split())) for x in ("sources", "targets"))
        members = np.unique(np.array([places[x] for x in row["members"]], np.intp))
        return cls(members, sources, targets, row["kind"])

    @property
    def old(self) -> list[int]:
        """The communities that the members were in."""
        return sorted(set(self.sources) - set(self.targets) or self.sources)

    @property
    def new(self) -> list[int]:
        """The communities that the members are in afterwards."""
        return sorted(set(self.targets) - set(self.sources) or self.targets)


def explain_changes(
    network: TemporalNetwork,
    states: StateLabels,
    questions: Sequence[Question],
    two_sided: bool = False,
    transposed: bool = False,
) -> list[pd.DataFrame]:
    """Return a table for each question, with a row for each snapshot. The edges are read once.

    If ``two_sided``, no edge joins two of the nodes, so a member's weight to a partner is shared
    among the partner's other edges. The ``states`` are the columns' if ``transposed``.
    """
    snapshots = [transpose(x) if transposed else x for x in network._snapshots]
    n_nodes = max(network._shape)
    n_ids = max([int(states.label.max()), *(id_ for x in questions for id_ in x.old + x.new)]) + 1
    all_members = _indicator([x.nodes for x in questions], n_nodes)
    # The last row, which is empty, is for the nodes in no community.
    old = _indicator([x.old for x in questions], n_ids + 1)
    new = _indicator([x.new for x in questions], n_ids + 1)
    make_up_old = np.array([x.kind in ("death", "merge") for x in questions])
    make_up_new = np.array([x.kind in ("birth", "split") for x in questions])

    sums = np.zeros((len(snapshots), 1 + network.is_signed, len(_MEASURES), len(questions)))
    labels = ids_by_snapshot(states, [x.rows for x in snapshots], n_nodes, n_ids)
    for times in _batches(snapshots):
        batch = snapshots[times]
        ids = np.minimum(np.concatenate([next(labels) for _ in batch]), n_ids)
        members = all_members[np.concatenate([x.rows for x in batch])]
        if not members.nnz:
            continue
        groups = [
            group - group * members + members * make_up
            for group, make_up in ((old[ids], make_up_old), (new[ids], make_up_new))
        ]
        bounds = np.cumsum([(0, 0), *(x.views[0].shape for x in batch)], axis=0).T
        for is_negative, edges in _layers(batch, bounds, network, two_sided):
            sums[times, is_negative] += _measure(edges, bounds, members, groups, two_sided)
    return [_table(sums[..., at], x, network.times) for at, x in enumerate(questions)]


def _batches(snapshots: Sequence[Snapshot]) -> Iterator[slice]:
    """Group small snapshots, since a call of scipy costs more than all the edges of one."""
    sizes = [len(x.rows) + sum(view.nnz for view in x.views) for x in snapshots]
    starts = np.unique(np.cumsum(sizes) // _BATCH, return_index=True)[1]
    return starmap(slice, pairwise([*starts, len(snapshots)]))


def _indicator(sets: Sequence[Any], n_items: int) -> sparse.csr_array:
    """Return a matrix with a row for each item and a column for each set."""
    items = np.array([item for each in sets for item in each], np.intp)
    columns = np.arange(len(sets)).repeat(list(map(len, sets)))
    return sparse.csr_array((np.ones(len(items)), (items, columns)), (n_items, len(sets)))


def _layers(
    batch: Sequence[Snapshot], bounds: np.ndarray, network: TemporalNetwork, two_sided: bool
) -> Iterator[tuple[int, sparse.coo_array]]:
    """Yield 1 if negative, and the absolute weights, for each view, sign and direction.

    The snapshots lie along the diagonal. ``bounds`` holds their first rows and first columns.
    """
    for series in zip(*(x.views for x in batch), strict=True):
        rows, columns, data = map(np.concatenate, zip(*map(entries_of, series), strict=True))
        counts = network.is_bipartite | (rows != columns)
        offsets = bounds[:, :-1].repeat([view.nnz for view in series], axis=1)
        rows, columns = rows + offsets[0], columns + offsets[1]
        for is_negative, has_sign in enumerate((data > 0, data < 0)):
            if (kept := counts & has_sign).any():
                weights = np.abs(data[kept].astype(np.float64))
                ends = rows[kept], columns[kept]
                edges = sparse.coo_array((weights, ends), tuple(bounds[:, -1]))
                yield is_negative, edges
                if network.is_directed and not two_sided:
                    yield is_negative, edges.T


def _measure(
    edges: sparse.coo_array,
    bounds: np.ndarray,
    members: sparse.csr_array,
    groups: Sequence[sparse.csr_array],
    two_sided: bool,
) -> np.ndarray:
    """Return each snapshot's `_MEASURES` of a layer. No node is its own partner, even by chance."""
    sent, received = edges.sum(axis=1), edges.sum(axis=0)
    draw = sent if two_sided else received  # how much of others' weight a node attracts
    by_row, by_column = (partial(_by_snapshot, each) for each in bounds)
    all_draws = by_row(1.0, draw).repeat(np.diff(bounds[0]))
    by_chance = _ratio(sent, all_draws - draw)
    steps = edges
    to_itself: np.ndarray = np.zeros(len(sent))
    if two_sided:
        shares = _ratio(edges.data, received[edges.col] - edges.data)
        steps = sparse.coo_array((shares, (edges.row, edges.col)), edges.shape)
        to_itself = np.bincount(edges.row, shares * edges.data, len(sent))
    reached = (members.T @ steps).T
    measures = [by_row(sent, members)]
    for group in groups:
        partners, shared = edges.T @ group if two_sided else group, group * members
        measures.append(by_column(1.0, reached * partners) - by_row(to_itself, shared))
        expected = by_row(by_chance, members) * by_row(draw, group)
        measures.append(expected - by_row(by_chance * draw, shared))
    return np.maximum(np.stack(measures, axis=1), 0)


def _by_snapshot(bounds: np.ndarray, factors: np.ndarray | float, values: Any) -> np.ndarray:
    """Sum the rows of ``values``, times their ``factors``, between each two ``bounds``."""
    factors, shape = np.full(bounds[-1], factors), (len(bounds) - 1, bounds[-1])
    sums = sparse.csr_array((factors, np.arange(bounds[-1]), bounds), shape) @ values
    return sums.toarray() if sparse.issparse(sums) else sums


def _ratio(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0)


def _table(sums: np.ndarray, question: Question, times: np.ndarray) -> pd.DataFrame:
    columns: dict[str, Any] = {"snapshot": np.arange(len(times)), "time": times}
    for prefix, of_sign in zip(("", "negative_"), sums.swapaxes(0, 1), strict=False):
        for name, values in zip(_MEASURES, of_sign.T, strict=True):
            is_void = (name.endswith("old") and not question.old) or (
                name.endswith("new") and not question.new
            )
            columns[prefix + name] = np.nan if is_void else values
    return pd.DataFrame(columns)
