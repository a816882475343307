"""Label the nodes that are present in a snapshot but have no edge to place them by."""

import numpy as np


def label_isolated(
    labels: np.ndarray,
    memberships: np.ndarray | None,
    present: np.ndarray,
    times: np.ndarray,
    limits: np.ndarray,
) -> None:
    """Give each present node without a label, in place, its community at the nearest time.

    If that community is gone by then, the node follows its fellow members. No snapshot ends with
    more communities than its entry in ``limits``.
    """
    missing = present & (labels < 0)
    if not missing.any():
        return
    sources = _nearest_other(labels >= 0, times)
    elsewhere, n_ids = np.take_along_axis(labels, sources, axis=0), labels.max() + 1
    for t in np.flatnonzero(missing.any(axis=1)):
        nodes = np.flatnonzero(missing[t])
        heirs = _heirs(labels[t], elsewhere[t], nodes, limits[t], n_ids)
        labels[t, nodes] = heirs[elsewhere[t, nodes]]
        if memberships is not None:
            shares = memberships[sources[t, nodes], nodes]
            np.add.at(memberships[t], (nodes[:, None], heirs), shares)


def _nearest_other(known: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each entry of a (T, d) mask, return the nearest other row that is True there, or -1."""
    steps, none = np.arange(len(known))[:, None], len(known)
    before, after = np.full(known.shape, -1), np.full(known.shape, none)
    before[1:] = np.maximum.accumulate(np.where(known, steps, -1), axis=0)[:-1]
    after[:-1] = np.minimum.accumulate(np.where(known, steps, none)[::-1], axis=0)[::-1][1:]
    padded, now = np.append(times, np.inf), times[:, None]  # both -1 and T index the infinity
    return np.where(np.abs(padded[before] - now) <= padded[after] - now, before, after)


def _heirs(
    now: np.ndarray, elsewhere: np.ndarray, waiting: np.ndarray, limit: int, n_ids: int
) -> np.ndarray:
    """Map every id to the one that stands for it in this snapshot."""
    sizes = np.bincount(now[now >= 0], minlength=n_ids)
    claims = np.bincount(elsewhere[waiting], minlength=n_ids)
    heirs = np.where(sizes > 0, np.arange(n_ids), -1)
    gone = (claims > 0) & (sizes == 0)
    fellows = (now >= 0) & (elsewhere >= 0) & gone[elsewhere]
    keys, votes = np.unique(elsewhere[fellows] * n_ids + now[fellows], return_counts=True)
    old, new = np.divmod(keys[np.argsort(-votes, kind="stable")], n_ids)
    old, favourite = np.unique(old, return_index=True)
    heirs[old] = new[favourite]
    unseen = np.flatnonzero(gone & (heirs < 0))  # whole communities that are out of sight
    room = max(limit - np.count_nonzero(sizes), 0)
    kept = unseen[np.argsort(-claims[unseen], kind="stable")[:room]]
    heirs[kept] = kept
    return np.where(heirs < 0, (sizes if sizes.any() else claims).argmax(), heirs)
