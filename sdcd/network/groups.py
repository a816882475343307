"""Hypergraphs: snapshots made of groups of nodes, at a cost that follows the memberships."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

PARTNERS = 16  # the most that a member has in one group


class Groups(tuple[sparse.csr_array, ...]):
    """A hypergraph's snapshot. Its one view is a network of pairs that stands for the groups.

    ``incidence`` is H W: node by group, with the group's weight at each of its members.
    """

    incidence: sparse.csr_array

    @classmethod
    def of(cls, pairs: sparse.csr_array, incidence: sparse.csr_array) -> "Groups":
        """Join the two forms of a snapshot."""
        snapshot = cls([pairs])
        snapshot.incidence = incidence
        return snapshot


def from_incidence(incidence: sparse.csr_array, seed: int) -> Groups:
    """Spread each member's weight evenly over its fellows: over 16 of them in a larger group.

    Those are its neighbours on random cycles through the group. In expectation that is the
    clique, and unlike a lattice it has no communities of its own.
    """
    groups = sparse.csc_array(incidence)
    groups = groups[:, np.diff(groups.indptr) > 1]
    sizes = np.diff(groups.indptr)
    group = np.repeat(np.arange(len(sizes)), sizes)
    is_large = sizes[group] > PARTNERS + 1
    left = groups.indptr[group + 1] - 1 - np.arange(len(group))  # fellows listed after each member
    pieces = []
    for step in range(1, PARTNERS + 1):
        at = np.flatnonzero(~is_large & (left >= step))
        pieces.append((at, at + step, groups.data[at] / (sizes[group[at]] - 1)))
    at, rng = np.flatnonzero(is_large), np.random.default_rng(seed)
    following = np.where(left[at] > 0, 1, 1 - sizes[group[at]]) + np.arange(len(at))
    for _ in range(PARTNERS // 2):
        shuffled = at[np.argsort(group[at] + rng.random(len(at)) / 2)]
        pieces.append((shuffled, shuffled[following], groups.data[at] / PARTNERS))
    one, other, weights = map(np.concatenate, zip(*pieces, strict=True))
    ends = groups.indices[one], groups.indices[other]
    pairs = sparse.csr_array((weights, ends), shape=(groups.shape[0],) * 2)
    return Groups.of(pairs + pairs.T, groups.tocsr())


def incidence_of(views: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """Return a snapshot's H W. An ordinary edge is a group of two."""
    if isinstance(views, Groups):
        return views.incidence
    edges = sparse.triu(views[0], 1, format="coo")
    members = np.concatenate([edges.row, edges.col]), np.tile(np.arange(edges.nnz), 2)
    return sparse.csr_array((np.tile(edges.data, 2), members), shape=(edges.shape[0], edges.nnz))
