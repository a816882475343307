"""From beliefs about the nodes with an edge to a row of lasting ids for all that are present."""

from typing import NamedTuple

import numpy as np

from sdcd.live.chronicle import majorities
from sdcd.live.state import Live


class Beliefs(NamedTuple):
    """About some nodes of one side. A label is an id that it has had, or any higher number."""

    nodes: np.ndarray
    labels: (
        np.ndarray
    )  # up to four columns to remember, the likeliest first, and then the one to show
    shares: np.ndarray
    waits: np.ndarray  # since each node's last edge


def record(live: Live, side: int, beliefs: Beliefs | None, limit: float) -> None:
    """Write the newest snapshot into a side's chronicle and memory, with at most ``limit`` ids."""
    chronicle, memory = live.chronicles[side], live.memories[side]
    present, n_ids = live.history.snapshots[-1].nodes[-side], len(chronicle.last_seen)
    nodes, labels, shares, waits = beliefs or Beliefs(
        present[:0], memory.ids[:0], memory.shares[:0], np.zeros(0)
    )
    now = np.isin(nodes, present)
    idle = present[~np.isin(present, nodes) & (memory.shares[present, 0] > 0)]
    row, everyone = np.append(labels[now, -1], memory.ids[idle, 0]), np.append(nodes[now], idle)
    ages = np.append(waits[now], live.clock - memory.clock[idle])
    sure = np.append(shares[now, -1], memory.shares[idle, 0]) / (
        1 + live.learned.get("rate", 0) * ages
    )
    if len(idle) and len(nodes):
        before = np.where(memory.shares[nodes, 0] > 0, memory.ids[nodes, 0], -1)
        row[-len(idle) :] = _followed(row[-len(idle) :], before, labels[:, 0])
    labels, shares = labels[:, :-1], shares[:, :-1]
    groups = np.full(len(row), -1) if side else live.groups_of(everyone)
    row = _with_groups_whole(row, groups, max(n_ids, row.max(initial=0), labels.max(initial=0)) + 1)
    names, places, sizes = np.unique(row, return_inverse=True, return_counts=True)
    sizes[places[groups >= 0]] += len(row)
    if len(names) > limit:
        ranked = names[np.argsort(-sizes, kind="stable")]
        surplus = np.isin(row, ranked[int(limit) :])
        row[surplus], sure[surplus] = ranked[0], 1 / limit

    n_events = len(chronicle.events)
    ids = chronicle.write(len(live.counts), everyone, row, sure)
    table = np.arange(max(labels.max(initial=0), row.max(initial=0)) + 1)
    table[n_ids:], table[row] = -1, ids
    kept = table[labels[:, 0]] >= 0
    found = table[labels[kept]]
    memory.set(nodes[kept], found.clip(0), shares[kept] * (found >= 0), live.clock - waits[kept])
    for _, kind, parts, wholes in chronicle.events[n_events:]:
        if kind == "merge":
            memory.ids[np.isin(memory.ids, parts)] = wholes[0]
    memory.ids[idle, 0] = ids[len(ids) - len(idle) :]


def _with_groups_whole(row: np.ndarray, groups: np.ndarray, unused: int) -> np.ndarray:
    """Give each known group the label of its first member, unless an earlier group has that."""
    known = np.flatnonzero(groups >= 0)
    homes: dict[int, int] = {}
    for first in np.sort(known[np.unique(groups[known], return_index=True)[1]]).tolist():
        homes[groups[first]] = unused + first if row[first] in homes.values() else row[first]
    row[known] = [homes[group] for group in groups[known]]
    return row


def _followed(own: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Let idle nodes go along with their fellows, if enough of those have all left."""
    ids, places, n_idle = np.unique(own, return_inverse=True, return_counts=True)
    heirs = majorities(before, after, ids)
    n_fellows = np.bincount(before + 1, minlength=ids[-1] + 2)[ids + 1]
    is_renamed = after.min() > max(before.max(), ids[-1])  # a review knows no ids
    goes = (heirs >= 0) & ~np.isin(ids, after) & (is_renamed | (2 * n_fellows >= n_idle))
    return np.where(goes, heirs, ids)[places]
