"""Lasting ids for a tracker that numbers each snapshot's communities afresh."""

import numpy as np
from numpy.typing import ArrayLike

from sdcd.history.matching import best_matching

# Up to this share of a community's nodes may be strays, which say nothing of its identity.
_STRAY_SHARE = 0.2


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
    last_known = np.full(labels.shape[1], -1, np.intp)
    # For each id, its size when it was last seen, and the members that it has lost since.
    sizes, lost = np.zeros(0, np.intp), np.zeros(0, np.intp)
    for t in range(len(labels)):
        nodes = slice(None) if labels[t].min(initial=0) == 0 else labels[t] >= 0
        if not len(own := labels[t, nodes]):
            continue
        communities, new_sizes = _compact(own, int(own.max()))
        origins = last_known[nodes]
        ids = _plain_heirs(origins, communities, new_sizes, lost)
        if ids is None:
            ids = _assign(origins, communities, sizes, lost)
            born = np.zeros(max(ids.max() + 1 - len(sizes), 0), np.intp)
            sizes, lost = np.append(sizes, born), np.append(lost, born)
            lost += np.bincount(origins[origins >= 0], minlength=len(lost))
        sizes[ids], lost[ids] = new_sizes, 0
        result[t, nodes] = last_known[nodes] = ids[communities]
    return result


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
    old, new = best_matching(old[claims], new[claims], overlaps[claims])

    ids = np.full(len(order), -1)
    ids[order[new]] = old
    born = order[ids[order] < 0]
    ids[born] = len(sizes) + np.arange(len(born))
    return ids
