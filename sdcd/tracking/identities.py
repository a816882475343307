"""Community ids that last from one snapshot to the next."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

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
    last_known = np.full(labels.shape[1], -1, dtype=np.intp)
    # For each id: its size when last seen, and how many members it has lost since.
    sizes, lost = np.empty(0, np.intp), np.empty(0, np.intp)
    for t, row in enumerate(labels):
        nodes = slice(None) if row.min(initial=0) >= 0 else row >= 0
        if not len(row := row[nodes]):
            continue
        _, communities = _compact(row)
        old_ids, origins = _compact(last_known[nodes])
        n_communities = communities.max() + 1
        overlaps = np.bincount(
            origins * n_communities + communities, minlength=len(old_ids) * n_communities
        ).reshape(-1, n_communities)
        new_sizes = overlaps.sum(axis=0)

        ids = _plain_heirs(overlaps, new_sizes, old_ids, lost)
        if ids is None:
            ids = _assign(overlaps, communities, old_ids, sizes, lost)
            n_born = max(ids.max() + 1 - len(sizes), 0)
            sizes, lost = (np.append(x, np.zeros(n_born, np.intp)) for x in (sizes, lost))
            lost[old_ids[old_ids >= 0]] += overlaps.sum(axis=1)[old_ids >= 0]
        sizes[ids], lost[ids] = new_sizes, 0
        result[t, nodes] = last_known[nodes] = ids[communities]
    return result


def _compact(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Do what ``np.unique(values, return_inverse=True)`` does, without sorting if possible."""
    if values.max() > 8 * len(values):
        return np.unique(values, return_inverse=True)
    shifted = np.add(values, 1, dtype=np.intp, casting="unsafe")
    occurs = np.bincount(shifted) > 0
    return occurs.nonzero()[0] - 1, (occurs.cumsum() - 1)[shifted]


def _plain_heirs(
    overlaps: np.ndarray, new_sizes: np.ndarray, old_ids: np.ndarray, lost: np.ndarray
) -> np.ndarray | None:
    """Settle the usual case cheaply: every id makes up most of exactly one community."""
    if old_ids[0] < 0 or len(old_ids) != len(new_sizes) or lost[old_ids].any():
        return None
    majorities = 2 * overlaps > new_sizes
    return old_ids[majorities.argmax(axis=0)] if majorities.any(axis=1).all() else None


def _assign(
    overlaps: np.ndarray,
    communities: np.ndarray,
    old_ids: np.ndarray,
    sizes: np.ndarray,
    lost: np.ndarray,
) -> np.ndarray:
    """Give each community the id that an optimal assignment finds, or the next unused one."""
    # Ordering by first node makes the outcome independent of how the labels were numbered.
    first_nodes = np.full(overlaps.shape[1], len(communities))
    np.minimum.at(first_nodes, communities, np.arange(len(communities)))
    order = first_nodes.argsort()
    overlaps = overlaps[:, order]
    largest = overlaps.max(axis=0)
    has_one_origin = largest >= (1 - _STRAY_SHARE) * overlaps.sum(axis=0)

    overlaps, old_ids = overlaps[old_ids >= 0], old_ids[old_ids >= 0]
    strays = (
        has_one_origin & (overlaps < largest) & (overlaps <= _STRAY_SHARE * sizes[old_ids, None])
    )
    # An id that went out of sight is dead, unless more members return than have left it.
    claims = np.where(strays | (overlaps <= lost[old_ids, None]), 0, overlaps)
    # Too small to outweigh a node, these bonuses settle ties for older ids and earlier nodes.
    bonus = np.outer(*(np.arange(n, 0, -1) / (n + 1) for n in claims.shape)) / len(order)
    rows, columns = linear_sum_assignment(claims + bonus * (claims > 0), maximize=True)
    held = claims[rows, columns] > 0

    ids = np.full(len(order), -1)
    ids[order[columns[held]]] = old_ids[rows[held]]
    born = order[ids[order] < 0]
    ids[born] = len(sizes) + np.arange(len(born))
    return ids
