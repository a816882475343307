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
        ("edges", np.uint64),  # its last entry in `fingerprints`
        ("is_waiting", bool),  # whether it has had news, but stays until its companions have too
    ]
)
_UNSEEN = np.array((-1, 0, 0, -1, 0, False), ENTRY)


class Memory:
    """An `ENTRY` for each node, and the number of ids. An update costs only its own nodes."""

    def __init__(self, entries: np.ndarray | None = None, n_ids: int = 0) -> None:
        self._entries, self.n_ids = np.zeros(0, ENTRY) if entries is None else entries, n_ids

    def __getitem__(self, nodes: np.ndarray) -> np.ndarray:
        self._make_room(nodes)
        return self._entries[nodes]

    def note(self, field: str, nodes: np.ndarray, values: np.ndarray | int) -> None:
        """Set one field of some nodes."""
        self._make_room(nodes)
        self._entries[field][nodes] = values

    def note_labels(
        self, nodes: np.ndarray, ids: np.ndarray, confidence: np.ndarray, t: int
    ) -> None:
        """Take in what is shown for snapshot t, with -1 for no label."""
        is_labelled, is_placed = ids >= 0, confidence > 0
        self.note("id", nodes[is_labelled], ids[is_labelled])
        self.note("confidence", nodes[is_labelled], confidence[is_labelled])
        self.note("snapshot", nodes[is_labelled], t)
        self.note("community", nodes[is_placed], ids[is_placed])
        self.n_ids = max(self.n_ids, int(ids.max(initial=-1)) + 1)

    def _make_room(self, nodes: np.ndarray) -> None:
        if (n_nodes := nodes.max(initial=-1) + 1) > len(self._entries):
            unseen = np.full(2 * n_nodes - len(self._entries), _UNSEEN)
            self._entries = np.append(self._entries, unseen)


def fingerprints(snapshot: Snapshot, side: int) -> np.ndarray:
    """Return a hash of the edges of each present row, or column: their other ends and weights."""
    sums = np.zeros(len(snapshot.nodes[-side]), np.uint64)
    for number, view in enumerate(snapshot.views):
        edges = view.tocoo()
        weights = hash_array(edges.data.astype(np.float32)) + np.uint64(2 * number)
        for end in [side] if len(snapshot.nodes) > 1 else [0, 1]:
            near, far = (edges.col, edges.row) if end else (edges.row, edges.col)
            partners = hash_array(snapshot.listed[1 - end].astype(np.int64))[far]
            np.add.at(sums, near, hash_array(partners + weights + np.uint64(end)))
    return sums
