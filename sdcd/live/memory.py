"""What was last shown for each node, and on which edges."""

import numpy as np
from pandas.util import hash_array

from sdcd.live.snapshots import Snapshot

ENTRY = np.dtype(
    [
        ("id", np.int32),  # the last that was shown, or -1
        ("confidence", np.float32),
        ("snapshot", np.int32),
        ("community", np.int32),  # the last id that was neither the background's nor a guess
        ("edges", np.uint64),  # the last of the node's `fingerprints`
        ("dissent", np.int32),  # the fits in a row that had new edges, and another community for it
    ]
)
_UNSEEN = np.array((-1, 0, 0, -1, 0, 0), ENTRY)


class Memory:
    """An `ENTRY` for each node. An update costs only the nodes that it concerns."""

    def __init__(self, entries: np.ndarray | None = None) -> None:
        self._entries = np.zeros(0, ENTRY) if entries is None else entries
        self.n_ids = 0

    def __getitem__(self, nodes: np.ndarray) -> np.ndarray:
        self._make_room(nodes)
        return self._entries[nodes]

    def note_labels(
        self, nodes: np.ndarray, ids: np.ndarray, confidence: np.ndarray, t: int
    ) -> None:
        """Take in what is shown for snapshot t, with -1 for no label."""
        self._make_room(nodes)
        entries, is_labelled, is_placed = self._entries, ids >= 0, confidence > 0
        entries["id"][nodes[is_labelled]] = ids[is_labelled]
        entries["confidence"][nodes[is_labelled]] = confidence[is_labelled]
        entries["snapshot"][nodes[is_labelled]] = t
        entries["community"][nodes[is_placed]] = ids[is_placed]
        self.n_ids = max(self.n_ids, int(ids.max(initial=-1)) + 1)

    def note(self, field: str, nodes: np.ndarray, values: np.ndarray) -> None:
        """Set one field of some nodes."""
        self._make_room(nodes)
        self._entries[field][nodes] = values

    def _make_room(self, nodes: np.ndarray) -> None:
        if (n_nodes := nodes.max(initial=-1) + 1) > len(self._entries):
            unseen = np.full(2 * n_nodes - len(self._entries), _UNSEEN)
            self._entries = np.append(self._entries, unseen)


def fingerprints(snapshot: Snapshot, side: int) -> np.ndarray:
    """Return a hash of the edges of each present row, or column: their other ends and weights."""
    sums = np.zeros(len(snapshot.nodes[-side]), np.uint64)
    ends = [side] if len(snapshot.nodes) > 1 else [0, 1]
    for number, view in enumerate(snapshot.views):
        edges = view.tocoo()
        weights = hash_array(edges.data.astype(np.float32)) + np.uint64(2 * number)
        for end in ends:
            near, far = (edges.col, edges.row) if end else (edges.row, edges.col)
            partners = hash_array(snapshot.listed[1 - end].astype(np.int64))[far]
            np.add.at(sums, near, hash_array(partners + weights + np.uint64(end)))
    return sums
