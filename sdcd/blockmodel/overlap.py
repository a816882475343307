"""Each node's shares of the communities, read from the edges and the labels of a fit."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.evidence import independent
from sdcd.blockmodel.model.objective import TINY, Terms, _best_spells
from sdcd.blockmodel.worth import Labelled, weighed
from sdcd.history.labels import StateLabels
from sdcd.history.table import Members
from sdcd.memory import room_for

_MOST_DENSE = 32  # ids
_NEARLY_EQUAL = 0.99  # so that a node's label keeps the largest share


def memberships(
    labelled: Labelled, rows: StateLabels, members: Iterable[Members], shape: tuple[int, int]
) -> np.ndarray | list[sparse.csr_array]:
    """Return the shares as one (T, d, ids) array or, for many ids, a sparse matrix for each time."""
    n_ids = int(rows.label.max()) + 1
    others = _other_communities(labelled, n_ids)[labelled.place[: len(rows)]]
    matrices = _by_snapshot(others, rows, members, shape)
    if n_ids > _MOST_DENSE:
        return list(matrices)
    with room_for("memberships_", 4 * shape[0] * shape[1] * n_ids, "use longer windows"):
        shares = np.zeros((*shape, n_ids), np.float32)
    for table, matrix in zip(shares, matrices, strict=True):
        matrix.toarray(out=table)
    return shares


def _other_communities(labelled: Labelled, n_ids: int) -> sparse.csr_array:
    """Return each state's weight to the others that it belongs to, over that to its label's.

    In a spell of a stay, a node also belongs to another community if its edges are likelier as an
    even mixture of those of the two, by more than it costs to name the community and the spell.
    """
    states, ids = labelled.states, labelled.ids
    shares = sparse.csr_array((len(states), n_ids), dtype=np.float32)
    if ids.min() == ids.max():
        return shares
    terms = weighed(independent(states), np.unique(ids, return_inverse=True)[1], False)
    ties = _ties(terms, ids, n_ids)
    evidence = _Evidence(ties, ids, states.snapshot)
    stays = states.labelled(ids).stays
    price = np.log(n_ids) + np.log(len(states.clock)) / 2

    # Only a state with an edge to a community can speak for it.
    state, other = ties.nonzero()
    is_open = (ids[state] >= 0) & (other != ids[state]) & (states.side[state] == 0)
    state, other = state[is_open], other[is_open]
    if not len(state):
        return shares
    stay = np.searchsorted(stays.start, state, side="right") - 1
    hopes = sparse.csr_array((evidence.gains(state, other).clip(0), (stay, other)))
    stay, other = (hopes > price).nonzero()
    if not len(stay):
        return shares
    state, other = stays.states_of(stay), other.repeat(stays.length[stay])
    columns = evidence.gains(state, other), _at(ties, state, other), _at(ties, state, ids[state])
    ratios, ends = np.zeros(len(state), np.float32), stays.length[stay].cumsum()
    for start, stop in zip(ends - stays.length[stay], ends, strict=True):
        gains, away, home = (x[start:stop] for x in columns)
        is_shared, gain = _best_spells(gains, price)
        if gain > price:
            ratio = away[is_shared].sum() / (home[is_shared].sum() + TINY)
            ratios[start:stop] = is_shared * min(ratio, _NEARLY_EQUAL)
    return sparse.csr_array((ratios, (state, other)), shares.shape)


def _ties(terms: Terms, ids: np.ndarray, n_ids: int) -> sparse.csr_array:
    """Return each state's trusted positive weight to each community."""
    states, placed = terms.states, np.flatnonzero(ids >= 0)
    members = sparse.csr_array((np.ones(len(placed)), (placed, ids[placed])), (len(ids), n_ids))
    ties = sparse.csr_array(members.shape)
    for c, trust in enumerate(states.by_channel(terms.trust * (states.signs > 0))):
        ties += trust * (states.channel(c) @ members)
    return ties


class _Evidence:
    """Where the edges of each community's members lead, in each snapshot."""

    def __init__(self, ties: sparse.csr_array, ids: np.ndarray, snapshot: np.ndarray) -> None:
        self.ties, self.ids, self.snapshot, self.n_ids = ties, ids, snapshot, ties.shape[1]
        placed, n_cells = np.flatnonzero(ids >= 0), (snapshot.max() + 1) * self.n_ids
        cells = snapshot[placed] * self.n_ids + ids[placed]
        members = sparse.csr_array((np.ones(len(cells)), (cells, placed)), (n_cells, len(ids)))
        sums = members @ ties
        self.leads = sparse.csr_array(sums / (sums.sum(axis=1)[:, None] + TINY))

    def gains(self, state: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the log-likelihood that states gain by belonging half to another community."""
        home, first = self.ids[state], self.snapshot[state] * self.n_ids
        gains = np.zeros(len(state))
        for target in (home, other):
            alone, theirs = (_at(self.leads, first + x, target) + TINY for x in (home, other))
            gains += _at(self.ties, state, target) * np.log((1 + theirs / alone) / 2)
        return gains


def _at(matrix: sparse.csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.ravel(matrix[rows, columns])


def _by_snapshot(
    others: sparse.csr_array, rows: StateLabels, members: Iterable[Members], shape: tuple[int, int]
) -> Iterator[sparse.csr_array]:
    """Add the labels' own shares. An idle node keeps those of its last state, while they exist."""
    latest = np.searchsorted(rows.node, np.arange(shape[1]))
    for linked, (nodes, labels, _) in zip(rows.by_snapshot(shape[0]), members, strict=True):
        latest[rows.node[linked]] = linked
        kept = others[latest[nodes]].tocoo()
        holds = (labels == rows.label[latest[nodes]])[kept.row] & np.isin(kept.col, labels)
        member = np.append(np.arange(len(nodes)), kept.row[holds])
        weights = np.append(np.ones(len(nodes)), kept.data[holds])
        shares = (weights / np.bincount(member, weights)[member]).astype(np.float32)
        entries = nodes[member], np.append(labels, kept.col[holds])
        matrix = sparse.csr_array((shares, entries), (shape[1], others.shape[1]))
        matrix.eliminate_zeros()
        yield matrix
