"""Lasting ids for true groups, by their members: a group that is only renamed lives on.

The tracker's own way of linking communities is not used, since that would favour it.
"""

import numpy as np
import pandas as pd

_LEAST_OVERLAP = 0.2


def link_groups(steps: list[list[set[int]]]) -> list[tuple[int, int, int]]:
    """Return (step, id, member) for the groups of each step.

    A group takes the id of one in the step before, largest Jaccard overlap first. Ids have gaps.
    """
    rows: list[tuple[int, int, int]] = []
    last: dict[int, set[int]] = {}
    n_ids = 0
    for step, groups in enumerate(steps):
        overlaps = [
            (len(now & before) / len(now | before), index, known)
            for index, now in enumerate(groups)
            for known, before in last.items()
            if not now.isdisjoint(before)
        ]
        ids: dict[int, int] = {}
        for overlap, index, known in sorted(overlaps, reverse=True):
            if overlap >= _LEAST_OVERLAP and index not in ids and known not in ids.values():
                ids[index] = known
        last = {ids.get(index, n_ids + index): now for index, now in enumerate(groups)}
        n_ids += len(groups)
        rows += [(step, known, member) for known, now in last.items() for member in sorted(now)]
    return rows


def linked_labels(names: np.ndarray) -> np.ndarray:
    """Turn a (T, d) table of groups' names into lasting ids from 0; a missing name becomes -1."""
    steps = []
    for row in names:
        codes, distinct = pd.factorize(row)
        steps.append([set(np.flatnonzero(codes == c).tolist()) for c in range(len(distinct))])
    snapshots, ids, nodes = np.array(link_groups(steps), dtype=int).reshape(-1, 3).T
    labels = np.full(names.shape, -1)
    labels[snapshots, nodes] = pd.factorize(ids)[0]
    return labels
