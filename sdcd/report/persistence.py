"""How far ties outlast a snapshot, beyond what the communities and the nodes' weights explain."""

from collections.abc import Sequence
from dataclasses import dataclass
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
            whole -= loops.sum()
            loops[self.column_groups != self.partner[self.row_groups]] = 0
            room = room - np.bincount(self.row_groups, loops, len(room))
        own, least = self.row_groups[rows], 1e-12 * whole
        rate = self.inside[own] / np.maximum(room[own], least)
        rest = (self.sent.sum() - self.inside.sum()) / max(whole - room.sum(), least)
        is_inside = self.column_groups[columns] == self.partner[own]
        return self.out[rows] * self.into[columns] * np.where(is_inside, rate, rest)


class Sightings(NamedTuple):
    """Those sampled edges whose two nodes are in a snapshot, and what joins the two there."""

    rows: np.ndarray  # positions in that snapshot
    columns: np.ndarray
    weights: np.ndarray  # of the sampled edges
    found: np.ndarray  # the pairs' weights in that snapshot
    is_own: np.ndarray  # whether the edge is from that snapshot

    def unweighted(self) -> "Sightings":
        """Count every edge as 1."""
        return self._replace(weights=np.sign(self.weights), found=np.sign(self.found))


class Sample:
    """Some edges, whose pairs are followed through all snapshots."""

    def __init__(self, snapshots: Sequence[Snapshot], unit: float, keep_loops: bool) -> None:
        self._snapshots, self._unit = snapshots, unit
        self._edges = _sample(snapshots, unit, keep_loops)

    def look_up(self, t: int, view: int, sign: int) -> Sightings:
        """Find the pairs in one layer of a snapshot."""
        snapshot, edges = self._snapshots[t], self._edges
        rows = np.searchsorted(snapshot.rows[:-1], edges["row"])
        is_here = (snapshot.rows[rows] == edges["row"]) & (edges["view"] == view)
        here = np.flatnonzero(is_here & (sign * edges["weight"] > 0))
        columns = np.searchsorted(snapshot.columns[:-1], edges["column"][here])
        is_here = snapshot.columns[columns] == edges["column"][here]
        here, columns = here[is_here], columns[is_here]
        found = np.zeros(len(here))
        if len(here):
            found[:] = np.ravel(snapshot.views[view][rows[here], columns])
        weights, found = sign * edges["weight"][here], np.maximum(sign * found / self._unit, 0)
        return Sightings(rows[here], columns, weights, found, edges["snapshot"][here] == t)


@dataclass
class Persistence:
    """Sums over the sampled edges e, each of weight w_e in a snapshot t.

    With r_s its pair's weight in snapshot s less the expected weight, Kish's design effect is
    1 + sum_e w_e sum_{s != t} r_s / sum_e w_e r_t. It is about 1 if the snapshots are drawn
    independently, and T if one is repeated T times.
    """

    own: float = 0.0  # w_e r_t
    others: float = 0.0  # w_e r_s
    squares: float = 0.0  # w_e w_e

    def add(self, seen: Sightings, expected: np.ndarray) -> None:
        """Add one layer of a snapshot."""
        products = seen.weights * (seen.found - expected)
        self.own += products[seen.is_own].sum()
        self.others += products[~seen.is_own].sum()
        self.squares += np.sum(seen.weights[seen.is_own] ** 2)

    @property
    def design_effect(self) -> float:
        """How many edges are as informative as one that is drawn afresh."""
        if self.others <= 0:
            return 1.0
        return float(1 + self.others / max(self.own, _LEAST_RESIDUAL * self.squares))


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
    kept = np.flatnonzero(keep_loops | (rows != columns))
    kept = kept[np.argsort(rows[kept], kind="stable")]  # a search in order is quicker
    return {name: values[kept] for name, values in edges.items()}
