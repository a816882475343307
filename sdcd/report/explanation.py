"""The edges behind changes: their members' weight to the old community and to the new one.

The members count with a community that they begin or end, at all times, and never with one that
they leave or join. So the two groups of partners do not change when the members' labels do.
Chance keeps each node's weight, in each snapshot, view, sign and direction.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.report.mixing import ids_by_snapshot, transpose

_MEASURES = ("weight", "to_old", "chance_old", "to_new", "chance_new")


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
    for t, (snapshot, ids) in enumerate(zip(snapshots, labels, strict=True)):
        members, ids = all_members[snapshot.rows], np.minimum(ids, n_ids)
        if not members.nnz:
            continue
        groups = [
            group - group * members + members * make_up
            for group, make_up in ((old[ids], make_up_old), (new[ids], make_up_new))
        ]
        for is_negative, edges in _layers(snapshot.views, network, two_sided):
            sums[t, is_negative] += _measure(edges, members, groups, two_sided)
    return [_table(sums[..., at], x, network.times) for at, x in enumerate(questions)]


def _indicator(sets: Sequence[Any], n_items: int) -> sparse.csr_array:
    """Return a matrix with a row for each item and a column for each set."""
    items = np.array([item for each in sets for item in each], np.intp)
    columns = np.arange(len(sets)).repeat(list(map(len, sets)))
    return sparse.csr_array((np.ones(len(items)), (items, columns)), (n_items, len(sets)))


def _layers(
    views: Sequence[sparse.csr_array], network: TemporalNetwork, two_sided: bool
) -> Iterator[tuple[int, sparse.coo_array]]:
    """Yield 1 if negative, and the absolute weights, for each view, sign and direction."""
    for view in views:
        entries = view.tocoo(copy=False)
        counts = network.is_bipartite | (entries.row != entries.col)
        for is_negative, has_sign in enumerate((entries.data > 0, entries.data < 0)):
            if (kept := counts & has_sign).any():
                weights = np.abs(entries.data[kept].astype(np.float64))
                ends = entries.row[kept], entries.col[kept]
                edges = sparse.coo_array((weights, ends), view.shape)
                yield is_negative, edges
                if network.is_directed and not two_sided:
                    yield is_negative, edges.T


def _measure(
    edges: sparse.coo_array,
    members: sparse.csr_array,
    groups: Sequence[sparse.csr_array],
    two_sided: bool,
) -> np.ndarray:
    """Return the `_MEASURES` of one layer. No node is its own partner, even by chance."""
    sent, received = edges.sum(axis=1), edges.sum(axis=0)
    draw = sent if two_sided else received  # how much of others' weight a node attracts
    by_chance = _ratio(sent, draw.sum() - draw)
    steps = edges
    to_itself: np.ndarray = np.zeros(len(sent))
    if two_sided:
        shares = _ratio(edges.data, received[edges.col] - edges.data)
        steps = sparse.coo_array((shares, (edges.row, edges.col)), edges.shape)
        to_itself = np.bincount(edges.row, shares * edges.data, len(sent))
    reached = (members.T @ steps).T
    measures = [sent @ members]
    for group in groups:
        partners, shared = edges.T @ group if two_sided else group, group * members
        measures.append((reached * partners).sum(axis=0) - to_itself @ shared)
        measures.append((by_chance @ members) * (draw @ group) - (by_chance * draw) @ shared)
    return np.maximum(measures, 0)


def _ratio(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0)


def _table(sums: np.ndarray, question: Question, times: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame({"snapshot": np.arange(len(times)), "time": times})
    for prefix, of_sign in zip(("", "negative_"), sums.swapaxes(0, 1), strict=False):
        for name, values in zip(_MEASURES, of_sign.T, strict=True):
            is_void = (name.endswith("old") and not question.old) or (
                name.endswith("new") and not question.new
            )
            table[prefix + name] = np.nan if is_void else values
    return table
