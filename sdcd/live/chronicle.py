"""One side's labels, ids and events, written a snapshot at a time and never changed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdcd.tracking.events import Changes, find_changes
from sdcd.tracking.flows import find_flows
from sdcd.tracking.identities import Identities

PATIENCE = 16  # snapshots that a community may be out of sight before it is declared dead


@dataclass
class Chronicle:
    """Tables with spare rows and columns, so that they grow at a constant cost for each entry.

    Attributes
    ----------
    labels, confidence : ndarray
        At least (T, d).
    last_seen : ndarray
        For each id, its latest snapshot.
    events, moves : list
        As in `Changes`; the moves in a piece for each update.
    """

    labels: np.ndarray = field(default_factory=lambda: np.empty((0, 0), np.intp))
    confidence: np.ndarray = field(default_factory=lambda: np.empty((0, 0), np.float32))
    identities: Identities = field(default_factory=lambda: Identities.of_nodes(0))
    last_seen: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))
    events: list[tuple[Any, ...]] = field(default_factory=list)
    moves: list[np.ndarray] = field(default_factory=lambda: [np.empty((4, 0), np.intp)])

    @classmethod
    def of(cls, labels: np.ndarray, confidence: np.ndarray) -> "Chronicle":
        """Take over the labels of a fit, with the events that hindsight gave them."""
        identities = Identities.of_nodes(labels.shape[1])
        identities.sizes, last_seen = np.zeros((2, labels.max() + 1), np.intp)
        for t, row in enumerate(labels):
            ids, sizes = np.unique(row[row >= 0], return_counts=True)
            identities.last_known[row >= 0] = row[row >= 0]
            identities.sizes[ids], last_seen[ids] = sizes, t
        identities.lost = np.zeros_like(last_seen)
        chronicle = cls(labels.copy(), confidence.copy(), identities, last_seen)
        if len(last_seen):
            identities.retire(last_seen < last_seen.max())
            changes = find_changes(labels)
            chronicle.events, chronicle.moves = changes.of_communities, [changes.moves]
        return chronicle

    def changes(self, labels: np.ndarray) -> Changes:
        """Return the events, given the used part of ``labels``."""
        flows = find_flows([row for row in labels if row.max() >= 0])
        return Changes(list(self.events), np.hstack(self.moves), flows)

    def make_room(self, n_snapshots: int, n_nodes: int) -> None:
        """Enlarge the tables, if need be."""
        needed = zip((n_snapshots, n_nodes), self.labels.shape, strict=True)
        extra = [(0, max(need - have, have // 2) * (need > have)) for need, have in needed]
        if np.any(extra):
            self.labels = np.pad(self.labels, extra, constant_values=-1)
            self.confidence = np.pad(self.confidence, extra, constant_values=np.nan)
            self.identities.last_known = np.pad(
                self.identities.last_known, extra[1], constant_values=-1
            )

    def write(
        self, t: int, nodes: np.ndarray, labels: np.ndarray, confidence: np.ndarray
    ) -> np.ndarray:
        """Record these nodes' labels at snapshot t, of any numbering, and return their ids."""
        identities, n_before = self.identities, len(self.last_seen)
        origins, was_alive = identities.last_known[nodes], identities.is_alive
        ids = identities.follow(nodes, labels) if len(nodes) else nodes
        self.labels[t, nodes], self.confidence[t, nodes] = ids, confidence
        self.last_seen = np.append(self.last_seen, np.full(len(identities.sizes) - n_before, t))
        self.last_seen[ids] = t

        if not n_before:  # the first communities are not born
            return ids
        moved = np.flatnonzero((origins != ids) & ((origins >= 0) | (ids >= n_before)))
        sources, targets = origins[moved], ids[moved]
        is_lost = (2 * identities.lost > identities.sizes) | (self.last_seen <= t - PATIENCE)
        ended = np.flatnonzero(was_alive & is_lost[:n_before])
        identities.retire(ended)
        born = np.arange(n_before, len(self.last_seen))
        parents, heirs = majorities(targets, sources, born), majorities(sources, targets, ended)
        is_whole = np.append(self.last_seen[:n_before] == t, np.zeros(len(born) + 1, bool))
        carried = sources < 0
        for kind, lone, parts, wholes in (
            ("split", "birth", born, parents),
            ("merge", "death", ended, heirs),
        ):
            for whole in np.unique(wholes[is_whole[wholes]]).tolist():
                own = parts[wholes == whole]
                ends = [tuple(sorted([whole, *own.tolist()])), (whole,)]
                self.events.append((t, kind, *ends[:: 1 if kind == "merge" else -1]))
                carried |= np.isin(sources, ends[0]) & np.isin(targets, ends[0])
                if kind == "merge":  # members who are out of sight go along
                    identities.last_known[np.isin(identities.last_known, own)] = whole
            for part in parts[~is_whole[wholes]].tolist():
                self.events.append((t, lone, *[(), (part,)][:: 1 if lone == "birth" else -1]))
        moves = np.array([np.full(len(moved), t), sources, targets, nodes[moved]])
        self.moves.append(moves[:, ~carried])
        return ids


def majorities(keys: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return, for each wanted key, the value that more than half of its entries have, or -1."""
    found = np.full(len(wanted), -1)
    kept = np.isin(keys, wanted)
    places = np.searchsorted(wanted, keys[kept])
    pairs, counts = np.unique([places, values[kept]], axis=1, return_counts=True)
    leads = 2 * counts > np.bincount(places)[pairs[0]]
    found[pairs[0, leads]] = pairs[1, leads]
    return found
