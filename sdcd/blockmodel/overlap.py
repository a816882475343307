"""Each node's shares of the communities, read from the edges and the labels of a fit."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.evidence import independent
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.objective import TINY, Terms, best_spells
from sdcd.blockmodel.worth import Labelled, weighed
from sdcd.history.labels import StateLabels
from sdcd.history.table import Members
from sdcd.memory import room_for

_MOST_DENSE = 32  # ids
_ATYPICAL = 0.1  # what a member of two counts; above 0, since a community may have no other
_NEARLY_EQUAL = 0.99  # so that a node's label keeps the largest share


def memberships(
    labelled: Labelled, rows: StateLabels, members: Iterable[Members], shape: tuple[int, int]
) -> np.ndarray | list[sparse.csr_array]:
    """Return the shares as a (T, d, ids) array or, for many ids, as T sparse matrices."""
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
    """Return each state's weight to the others that it belongs to, over that to its label's."""
    states, ids = labelled.states, labelled.ids
    others = sparse.csr_array((len(states), n_ids), dtype=np.float32)
    if ids.min() == ids.max():
        return others
    terms = weighed(Fit.of_labels(independent(states), ids + 1)).terms
    ties, labels = _ties(terms, ids, n_ids), states.labelled(ids)
    # Those who belong to two make the two look alike, so the second pass leaves them out.
    for _ in range(2):
        evidence = _Evidence(ties, labels, is_typical=others.sum(axis=1) == 0)
        others = _shared_spells(evidence, is_row=states.side == 0)
    return others


def _shared_spells(evidence: "_Evidence", is_row: np.ndarray) -> sparse.csr_array:
    """Find the spells of each stay in which another community repays the price of naming both."""
    ties, ids, stays = evidence.ties, evidence.labels.label, evidence.labels.stays
    price = np.log(ties.shape[1]) + np.log(stays.last.max() + 1) / 2
    # Only a state with an edge to a community can speak for it.
    state, other = ties.nonzero()
    is_open = (ids[state] >= 0) & (other != ids[state]) & is_row[state]
    state, other = state[is_open], other[is_open]
    stay = np.searchsorted(stays.start, state, side="right") - 1
    shape = len(stays.node), ties.shape[1]
    hopes = sparse.coo_array((evidence.gains(state, other).clip(0), (stay, other)), shape)
    hopes.sum_duplicates()
    # A label swings between a node's two communities, and such a move has named the other already.
    before = np.where(stays.is_arrival, np.roll(stays.community, 1), -1)
    after = np.where(stays.is_final, -1, np.roll(stays.community, -1))
    needed = price * ((hopes.col != before[hopes.row]) & (hopes.col != after[hopes.row]))
    stay, other, needed = (x[hopes.data > needed] for x in (hopes.row, hopes.col, needed))

    lengths = stays.length[stay]
    state, other = stays.states_of(stay), other.repeat(lengths)
    columns = evidence.gains(state, other), _at(ties, state, other), _at(ties, state, ids[state])
    ratios = np.zeros(len(state), np.float32)
    for stop, length, least in zip(lengths.cumsum(), lengths, needed, strict=True):
        gains, away, home = (x[stop - length : stop] for x in columns)
        is_shared, gain = best_spells(gains, price)
        if gain > least:
            ratio = away[is_shared].sum() / (home[is_shared].sum() + TINY)
            ratios[stop - length : stop] = is_shared * min(ratio, _NEARLY_EQUAL)
    return sparse.csr_array((ratios, (state, other)), ties.shape)


def _ties(terms: Terms, ids: np.ndarray, n_ids: int) -> sparse.csr_array:
    """Return each state's trusted positive weight to each community."""
    states, placed = terms.states, np.flatnonzero(ids >= 0)
    members = sparse.csr_array((np.ones(len(placed)), (placed, ids[placed])), (len(ids), n_ids))
    ties = sparse.csr_array(members.shape)
    for c, trust in enumerate(states.by_channel(terms.trust * (states.signs > 0))):
        ties += trust * (states.channel(c) @ members)
    return ties


class _Evidence:
    """Where the edges of each community's typical members lead, in each snapshot."""

    def __init__(self, ties: sparse.csr_array, labels: StateLabels, is_typical: np.ndarray) -> None:
        self.ties, self.labels = ties, labels
        self.first_cell = labels.snapshot.astype(np.int64) * ties.shape[1]
        placed = np.flatnonzero(labels.label >= 0)
        cells = (self.first_cell + labels.label)[placed]
        shape = self.first_cell.max() + ties.shape[1], len(labels)
        counts = np.where(is_typical[placed], 1, _ATYPICAL)
        sums = sparse.csr_array((counts, (cells, placed)), shape) @ ties
        self.leads = sparse.diags_array(1 / (sums.sum(axis=1) + TINY)) @ sums
        self.leads.sort_indices()

    def gains(self, state: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the log-likelihood that states gain if half of their edges are another's."""
        home, first = self.labels.label[state], self.first_cell[state]
        gains = np.zeros(len(state))
        for target in (home, other):
            alone, theirs = (_at(self.leads, first + x, target) + TINY for x in (home, other))
            gains += _at(self.ties, state, target) * np.log((1 + theirs / alone) / 2)
        return gains


def _at(matrix: sparse.csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.ravel(matrix[rows, columns]) if len(rows) else np.zeros(0)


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
