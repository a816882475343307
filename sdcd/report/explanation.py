"""The edges behind changes: their members' weight to the old community and to the new one.

The members count with a community that they begin or end, at all times, and never with one that
they leave or join. So the two groups of partners do not change when the members' labels do.
Chance keeps each node's weight, in each snapshot, view, sign and direction.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.report.batches import Batch, batches, ids_by_snapshot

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


class _Partners(NamedTuple):
    """For each question, the old communities or the new ones."""

    ids: sparse.csr_array  # ids x questions; the last row, for nodes in no community, is empty
    with_members: np.ndarray  # whether the question's members count with them

    def hold(self, ids: np.ndarray, questions: np.ndarray) -> np.ndarray:
        """Tell whether each id is among those of its question."""
        listed, n_questions = self.ids.tocoo(), self.ids.shape[1]
        keys = listed.row.astype(np.int64) * n_questions + listed.col
        return np.isin(ids * n_questions + questions, keys)


def explain_changes(
    network: TemporalNetwork,
    states: StateLabels,
    questions: Sequence[Question],
    two_sided: bool = False,
    transposed: bool = False,
) -> np.ndarray:
    """Return the weights by question, sign, `_MEASURES` and snapshot. The edges are read once.

    If ``two_sided``, no edge joins two of the nodes, so a member's weight to a partner is shared
    among the partner's other edges. The ``states`` are the columns' if ``transposed``.
    """
    n_ids = max([int(states.label.max()), *(id_ for x in questions for id_ in x.old + x.new)]) + 1
    all_members = _indicator([x.nodes for x in questions], max(network._shape))
    old = _Partners(
        _indicator([x.old for x in questions], n_ids + 1),
        np.array([x.kind in ("death", "merge") for x in questions]),
    )
    new = _Partners(
        _indicator([x.new for x in questions], n_ids + 1),
        np.array([x.kind in ("birth", "split") for x in questions]),
    )

    sums = np.zeros((len(network), 1 + network.is_signed, len(_MEASURES), len(questions)))
    labels = ids_by_snapshot(network, states, transposed)
    for batch in batches(network, transposed):
        ids = batch.take(labels)
        ids[ids < 0] = n_ids
        members = all_members[np.concatenate([x.rows for x in batch.snapshots])]
        if not members.nnz:
            continue
        for sign, layer in batch.layers():
            for edges in [layer, layer.T] if network.is_directed and not two_sided else [layer]:
                measures = _measure(edges, batch, members, ids, (old, new), two_sided)
                sums[batch.times, int(sign < 0)] += measures
    sums[:, :, 1:3, [not x.old for x in questions]] = np.nan
    sums[:, :, 3:5, [not x.new for x in questions]] = np.nan
    return sums.transpose(3, 1, 2, 0)


def explanation_table(weights: np.ndarray, times: np.ndarray) -> pd.DataFrame:
    """Return one question's weights from `explain_changes`, with a row for each snapshot."""
    columns: dict[str, Any] = {"snapshot": np.arange(len(times)), "time": times}
    for prefix, of_sign in zip(("", "negative_"), weights, strict=False):
        columns |= {prefix + name: x for name, x in zip(_MEASURES, of_sign, strict=True)}
    return pd.DataFrame(columns)


def _indicator(sets: Sequence[Any], n_items: int) -> sparse.csr_array:
    """Return a matrix with a row for each item and a column for each set."""
    items = np.concatenate([np.asarray(each, np.intp) for each in sets])
    columns = np.arange(len(sets)).repeat(list(map(len, sets)))
    return sparse.csr_array((np.ones(len(items)), (items, columns)), (n_items, len(sets)))


def _measure(
    edges: sparse.coo_array,
    batch: Batch,
    members: sparse.csr_array,
    ids: np.ndarray,
    groups: Sequence[_Partners],
    two_sided: bool,
) -> np.ndarray:
    """Return each snapshot's `_MEASURES` of a layer. No node is its own partner, even by chance."""
    sent, received = edges.sum(axis=1), edges.sum(axis=0)
    draw = sent if two_sided else received  # how much of others' weight a node attracts
    n_snapshots, n_questions = len(batch.snapshots), members.shape[1]
    of_row, of_column = batch.snapshot_of(0), batch.snapshot_of(1)
    by_chance = _ratio(sent, np.bincount(of_row, draw)[of_row] - draw)
    draw_of_ids = sparse.csr_array((draw, (of_row, ids)), (n_snapshots, groups[0].ids.shape[0]))
    member, question = members.nonzero()

    def by_member(values: np.ndarray) -> np.ndarray:
        return _sum_table(values, of_row[member], question, (n_snapshots, n_questions))

    def by_partner(met: sparse.coo_array) -> np.ndarray:
        return _sum_table(met.data, of_column[met.row], met.col, (n_snapshots, n_questions))

    is_sent = (np.diff(members.indptr) > 0)[edges.row]
    rows, columns, weights = edges.row[is_sent], edges.col[is_sent], edges.data[is_sent]
    steps = _ratio(weights, received[columns] - weights) if two_sided else weights
    reached = sparse.csr_array((steps, (columns, rows)), edges.shape[::-1]) @ members
    to_itself = np.bincount(rows, steps * weights * two_sided, len(sent))

    measures = [by_member(sent[member])]
    for group in groups:
        # The members are taken out of their communities, and put into the group or not.
        correction = 1.0 * group.with_members[question] - group.hold(ids[member], question)
        corrections = sparse.csr_array((correction, (member, question)), members.shape)
        if two_sided:
            to_group = by_partner((reached * (edges.T @ (group.ids[ids] + corrections))).tocoo())
        else:  # which spares a list of the whole group's states
            met = reached.tocoo()
            met.data = met.data * group.hold(ids[met.row], met.col)
            to_group = by_partner(met) + by_partner((reached * corrections).tocoo())
        measures.append(to_group - group.with_members * by_member(to_itself[member]))
        attracted = (draw_of_ids @ group.ids).toarray() + by_member(draw[member] * correction)
        by_itself = group.with_members * by_member(by_chance[member] * draw[member])
        measures.append(by_member(by_chance[member]) * attracted - by_itself)
    return np.maximum(np.stack(measures, axis=1), 0)


def _sum_table(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    return np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1]).reshape(shape)


def _ratio(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0)
