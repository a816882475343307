"""Community ids that last from one snapshot to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

# Up to this share of a community's nodes may be strays, which say nothing of its identity.
_STRAY_SHARE = 0.2
_RETIRED = 2**40  # more lost members than can ever return


def lasting_ids(labels: ArrayLike) -> np.ndarray:
    """Renumber each snapshot's communities so that each keeps one id for as long as it lives.

    Communities take ids so that as many nodes as possible keep their last known one. So the
    largest part of a merge or a split keeps the id, and a community that was out of sight comes
    back under its own. One that shares only strays with its match, or no node, gets a new id.

    Parameters
    ----------
    labels : integer array of shape (T, d)
        Communities, numbered in any way at each snapshot; -1 where a node has none.

    Returns
    -------
    ndarray of shape (T, d)
        The same partitions, with ids from 0 in order of first appearance.
    """
    labels = np.asarray(labels)
    if labels.ndim != 2 or labels.dtype.kind not in "iu" or labels.min(initial=0) < -1:
        raise ValueError("labels must be integers of shape (T, d), with -1 for no community")
    result = np.full(labels.shape, -1, dtype=np.intp)
    identities, lowest = Identities.of_nodes(labels.shape[1]), labels.min(axis=1, initial=0)
    for t in np.flatnonzero((labels >= 0).any(axis=1)).tolist():
        nodes = slice(None) if lowest[t] == 0 else labels[t] >= 0
        result[t, nodes] = identities.follow(nodes, labels[t, nodes])
    return result


@dataclass
class Identities:
    """What `lasting_ids` remembers from one snapshot to the next."""

    last_known: np.ndarray  # each node's id, or -1
    sizes: np.ndarray  # each id's size when it was last seen
    lost: np.ndarray  # the members that it has lost since

    @classmethod
    def of_nodes(cls, n_nodes: int) -> "Identities":
        """Start with no ids."""
        return cls(np.full(n_nodes, -1, dtype=np.intp), np.empty(0, np.intp), np.empty(0, np.intp))

    @property
    def is_alive(self) -> np.ndarray:
        """For each id, whether it may still be used."""
        return self.lost < _RETIRED

    def retire(self, ids: np.ndarray) -> None:
        """Never use these ids again."""
        self.lost[ids] = _RETIRED

    def follow(self, nodes: np.ndarray | slice, labels: np.ndarray) -> np.ndarray:
        """Return the ids of these nodes in the next snapshot, given labels of any numbering."""
        communities, new_sizes = _compact(labels, int(labels.max()))
        origins = self.last_known[nodes]
        ids = _plain_heirs(origins, communities, new_sizes, self.lost)
        if ids is None:
            ids = _assign(origins, communities, self.sizes, self.lost)
            born = np.zeros(max(ids.max() + 1 - len(self.sizes), 0), np.intp)
            self.sizes, self.lost = np.append(self.sizes, born), np.append(self.lost, born)
            self.lost += np.bincount(origins[origins >= 0], minlength=len(self.lost))
        self.sizes[ids], self.lost[ids] = new_sizes, 0
        self.last_known[nodes] = found = ids[communities]
        return found


def _compact(labels: np.ndarray, highest: int) -> tuple[np.ndarray, np.ndarray]:
    """Number the communities from 0 without gaps, and count their members."""
    if highest < len(labels):
        labels = labels.astype(np.intp, copy=False)
        sizes = np.bincount(labels)
        if np.count_nonzero(sizes) == len(sizes):
            return labels, sizes
    return np.unique(labels, return_inverse=True, return_counts=True)[1:]


def _plain_heirs(
    origins: np.ndarray, communities: np.ndarray, new_sizes: np.ndarray, lost: np.ndarray
) -> np.ndarray | None:
    """Settle the usual case cheaply: every id makes up most of exactly one community."""
    # Any one member's id is a good guess. If it is wrong, the assignment decides.
    ids = np.empty(len(new_sizes), np.intp)
    ids[communities] = origins
    distinct = set(ids.tolist())
    if len(distinct) < len(ids) or -1 in distinct or np.count_nonzero(lost[ids]):
        return None
    movers = (ids[communities] != origins).nonzero()[0]
    outnumbered = 2 * np.bincount(communities[movers], minlength=len(ids)) >= new_sizes
    if np.count_nonzero(outnumbered) or not distinct.issuperset(origins[movers].tolist()):
        return None
    return ids


def _assign(
    origins: np.ndarray, communities: np.ndarray, sizes: np.ndarray, lost: np.ndarray
) -> np.ndarray:
    """Give each community the id that an optimal assignment finds, or the next unused one."""
    # Ordering by first node makes the outcome independent of how the labels were numbered.
    first_nodes = np.full(communities.max() + 1, len(communities))
    np.minimum.at(first_nodes, communities, np.arange(len(communities)))
    order = first_nodes.argsort()
    keys, overlaps = np.unique(
        (origins + 1) * len(order) + order.argsort()[communities], return_counts=True
    )
    old, new = np.divmod(keys, len(order))
    largest = np.zeros(len(order), np.intp)
    np.maximum.at(largest, new, overlaps)
    has_one_origin = largest >= (1 - _STRAY_SHARE) * np.bincount(new, overlaps)

    old, new, overlaps = old[old > 0] - 1, new[old > 0], overlaps[old > 0]
    strays = (
        has_one_origin[new] & (overlaps < largest[new]) & (overlaps <= _STRAY_SHARE * sizes[old])
    )
    # An id that went out of sight is dead, unless more members return than have left it.
    claims = ~strays & (overlaps > lost[old])
    old, new = _best_matching(old[claims], new[claims], overlaps[claims])

    ids = np.full(len(order), -1)
    ids[order[new]] = old
    born = order[ids[order] < 0]
    ids[born] = len(sizes) + np.arange(len(born))
    return ids


def match_by_overlap(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Pair the labels of two labellings of the same items, so that most items agree: two rows."""
    k = int(other.max(initial=0)) + 1
    keys, overlaps = np.unique(one * k + other, return_counts=True)
    return _best_matching(keys // k, keys % k, overlaps)


def _best_matching(old: np.ndarray, new: np.ndarray, claims: np.ndarray) -> np.ndarray:
    """Return the pairs, as two rows, of the matching with the greatest sum of claims."""
    # A claim that outweighs its best rivals at both ends is in every optimum. Settling those first
    # keeps the dense table small, however many communities there are.
    sure = claims > _best_rival(old, claims) + _best_rival(new, claims)
    free = ~(np.isin(old, old[sure]) | np.isin(new, new[sure]))
    (olds, rows), (news, columns) = (np.unique(x[free], return_inverse=True) for x in (old, new))
    table = np.zeros((len(olds), len(news)))
    # Too small to outweigh a node, these bonuses settle ties for older ids and earlier nodes.
    bonus = (len(olds) - rows) / (len(olds) + 1) * (len(news) - columns) / (len(news) + 1) ** 2
    table[rows, columns] = claims[free] + bonus
    rows, columns = linear_sum_assignment(table, maximize=True)
    held = table[rows, columns] > 0
    return np.hstack([[old[sure], new[sure]], [olds[rows[held]], news[columns[held]]]])


def _best_rival(groups: np.ndarray, claims: np.ndarray) -> np.ndarray:
    """Return for each claim the greatest other one in its group, or 0."""
    order = np.lexsort((-claims, groups))
    groups, ranked = groups[order], claims[order]
    leaders = np.searchsorted(groups, groups)
    following = np.append(ranked[1:] * (groups[1:] == groups[:-1]), 0)[: len(ranked)]
    rivals = np.empty_like(claims)
    rivals[order] = np.where(leaders == np.arange(len(order)), following, ranked[leaders])
    return rivals
