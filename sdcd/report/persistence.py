"""How far ties outlast a snapshot, beyond what the communities and the nodes' weights explain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdcd.network.snapshot import Snapshot

_SAMPLE = 4000  # edges
# Where the communities explain nearly every edge, as in cliques, the rest is not magnified more.
_LEAST_RESIDUAL = 0.1


class Blocks(NamedTuple):
    """One layer of one snapshot, as a degree-corrected block model sees it."""

    row_groups: np.ndarray  # by node
    column_groups: np.ndarray
    out: np.ndarray  # each node's weight
    into: np.ndarray
    partner: np.ndarray  # by group: the one that its weight is "inside" with
    sent: np.ndarray
    received: np.ndarray
    inside: np.ndarray

    def expected(self, rows: np.ndarray, columns: np.ndarray, is_bipartite: bool) -> np.ndarray:
        """Return some pairs' weights, given a rate inside each community and one for the rest."""
        # The sums of out * into over the pairs that an edge could join.
        room, whole = self.sent * self.received[self.partner], self.sent.sum() ** 2
        if not is_bipartite:
            loops = self.out * self.into
            is_inside = self.column_groups == self.partner[self.row_groups]
            room = room - np.bincount(self.row_groups, loops * is_inside, len(room))
            whole -= loops.sum()
        own, least = self.row_groups[rows], 1e-12 * whole
        rate = self.inside[own] / np.maximum(room[own], least)
        rest = (self.sent.sum() - self.inside.sum()) / max(whole - room.sum(), least)
        is_inside = self.column_groups[columns] == self.partner[own]
        return self.out[rows] * self.into[columns] * np.where(is_inside, rate, rest)


class Persistence:
    """Follows the pairs of a sample of edges through all snapshots.

    With r_s a pair's weight in snapshot s less its expected weight, Kish's design effect is
    1 + sum_e w_e sum_{s != t} r_s / sum_e w_e r_t, over the edges e of weight w_e in a snapshot t.
    It is about 1 if the snapshots are drawn independently, and T if one is repeated T times.
    """

    def __init__(self, snapshots: Sequence[Snapshot], unit: float, is_bipartite: bool) -> None:
        self._snapshots, self._unit, self._is_bipartite = snapshots, unit, is_bipartite
        self._edges = _sample(snapshots, unit, is_bipartite)
        self._then = self._otherwise = 0.0

    def add(self, t: int, view: int, sign: int, blocks: Blocks) -> None:
        """Look the pairs up in one layer of a snapshot."""
        snapshot, edges = self._snapshots[t], self._edges
        rows = np.searchsorted(snapshot.rows, edges["row"]).clip(0, len(snapshot.rows) - 1)
        columns = np.searchsorted(snapshot.columns, edges["column"])
        columns = columns.clip(0, len(snapshot.columns) - 1)
        is_here = (snapshot.rows[rows] == edges["row"]) & (edges["view"] == view)
        is_here &= (snapshot.columns[columns] == edges["column"]) & (sign * edges["weight"] > 0)
        if not is_here.any():
            return
        rows, columns = rows[is_here], columns[is_here]
        found = np.ravel(snapshot.views[view][rows, columns]).astype(np.float64) / self._unit
        residuals = np.maximum(sign * found, 0) - blocks.expected(rows, columns, self._is_bipartite)
        products = sign * edges["weight"][is_here] * residuals
        is_then = edges["snapshot"][is_here] == t
        self._then += products[is_then].sum()
        self._otherwise += products[~is_then].sum()

    @property
    def design_effect(self) -> float:
        """How many edges are as informative as one that is drawn afresh."""
        if self._otherwise <= 0:
            return 1.0
        squares = self._edges["weight"] @ self._edges["weight"]
        return float(1 + self._otherwise / max(self._then, _LEAST_RESIDUAL * squares))


def _sample(snapshots: Sequence[Snapshot], unit: float, keep_loops: bool) -> dict[str, np.ndarray]:
    """Draw the same edges every time, so that two runs on the same snapshots can be compared."""
    sizes = np.array([[view.nnz for view in snapshot.views] for snapshot in snapshots], np.int64)
    stops = sizes.cumsum()
    drawn = np.random.default_rng(0).choice(stops[-1], min(stops[-1], _SAMPLE), replace=False)
    matrix = np.searchsorted(stops, drawn, "right")
    entry = drawn - (stops - sizes.ravel())[matrix]
    t, view = np.divmod(matrix, sizes.shape[1])
    rows, columns, weights = np.zeros_like(drawn), np.zeros_like(drawn), np.zeros(len(drawn))
    for number in np.unique(matrix).tolist():
        own, snapshot = matrix == number, snapshots[number // sizes.shape[1]]
        entries = snapshot.views[number % sizes.shape[1]].tocoo(copy=False)
        rows[own] = snapshot.rows[entries.row[entry[own]]]
        columns[own] = snapshot.columns[entries.col[entry[own]]]
        weights[own] = entries.data[entry[own]]
    edges = {"snapshot": t, "view": view, "row": rows, "column": columns, "weight": weights / unit}
    return {name: values[keep_loops | (rows != columns)] for name, values in edges.items()}
