"""From beliefs about the nodes with an edge to a row of lasting ids for all that are present."""

from typing import NamedTuple

import numpy as np

from sdcd.history.changes import MOVE
from sdcd.history.idle import Lives, label_idle
from sdcd.live.state import COMMUNITY, WINDOW, Live, LiveSide, Placed, Row


class Beliefs(NamedTuple):
    """About one side's nodes that have an edge in the newest snapshot.

    A label is an id that the side has had, any higher number for a new one, or -1 for the
    background.
    """

    nodes: np.ndarray
    labels: np.ndarray  # (n, at most 4) to remember, the likeliest first
    shares: np.ndarray
    shown: np.ndarray  # the likeliest too, unless the stickiness is low
    confidence: np.ndarray

    @classmethod
    def none(cls) -> "Beliefs":
        """Return those about a snapshot without edges."""
        empty = np.zeros(0, np.intp)
        return cls(empty, empty[:, None], np.zeros((0, 1)), empty, np.zeros(0))


def with_ids(side: LiveSide, beliefs: Beliefs, t: int) -> tuple[Beliefs, np.ndarray]:
    """Give ids to the new labels that lead for some node. Also return each label's id, or -1."""
    n_ids = len(side.communities)
    highest = max(n_ids, beliefs.labels.max(initial=0), beliefs.shown.max(initial=0))
    names = np.append(np.arange(n_ids), np.full(highest + 2 - n_ids, -1))
    leading = np.append(beliefs.shown, beliefs.labels[:, 0])
    new = list(dict.fromkeys(leading[leading >= n_ids].tolist()))
    names[new] = n_ids + np.arange(len(new))
    if side.background < 0 and leading.min(initial=0) < 0:
        side.background = n_ids + len(new)
    names[-1] = side.background
    born = np.zeros(max(names.max() + 1 - n_ids, 0), COMMUNITY)
    born["first"] = born["last"] = t
    side.communities = np.append(side.communities, born)
    ids = names[beliefs.labels]
    is_belief = (ids >= 0) & (ids != side.background)
    ids = np.where(ids >= 0, ids, ids[:, :1])
    named = beliefs._replace(labels=ids, shares=beliefs.shares * is_belief)
    return named._replace(shown=names[beliefs.shown]), names


def record(live: Live, number: int, beliefs: Beliefs, limit: float, most_sure: float) -> None:
    """Write the newest snapshot's row and moves, with at most ``limit`` communities."""
    side, t = live.sides[number], len(live.counts)
    memory, nodes, present = side.memory, beliefs.nodes, live.present(number, t)
    shown, confidence = beliefs.shown, beliefs.confidence * (beliefs.shown != side.background)
    side.told.moves.append(_moves(side, beliefs, t, most_sure))
    memory.set(nodes, beliefs.labels, beliefs.shares, live.clock)
    memory.source[nodes], memory.last_seen[nodes] = shown, t
    side.hindsight = [*side.hindsight[1 - WINDOW :], Placed(nodes, beliefs.labels[:, 0])]

    sizes = np.bincount(shown, minlength=len(side.communities))
    communities = side.communities
    for community in np.flatnonzero(communities["has_ended"] & (sizes > 0)).tolist():
        side.told.refute_death(community)
    communities["has_ended"] &= sizes == 0
    communities["last"][sizes > 0] = t
    communities["size"] = np.maximum(communities["size"], sizes)

    order = np.argsort(present)
    places = order[np.searchsorted(present, nodes, sorter=order)]
    row = Row(
        np.full(len(present), -1, np.int32),
        np.full(len(present), np.nan, np.float32),
        np.zeros(len(present), bool),
    )
    row.labels[places], row.confidence[places], row.has_edge[places] = shown, confidence, True
    is_idle = ~row.has_edge & (memory.last_seen[present] >= 0)
    if is_idle.any():
        idle = present[is_idle]
        last, lives = memory.ids[idle, 0], Lives.now(communities["has_ended"], communities["size"])
        row.labels[is_idle], is_guess = label_idle(last, last, sizes, lives, t, limit)
        waits = live.clock - memory.clock[idle]
        faded = memory.shares[idle, 0] / (1 + live.learned.get("rate", 0) * waits)
        row.confidence[is_idle] = np.where(is_guess, 0, faded)
    if live.known is not None and not number:
        _keep_in_groups(row, live.groups_of(present), memory.ids[present, 0])
    side.rows.append(row)


def _moves(side: LiveSide, beliefs: Beliefs, t: int, most_sure: float) -> np.ndarray:
    memory = side.memory
    sources = memory.source[beliefs.nodes]
    is_placed = (sources >= 0) & (sources != side.background) & (beliefs.shown != side.background)
    moved = np.flatnonzero(is_placed & (sources != beliefs.shown))
    moved = moved[np.argsort(beliefs.nodes[moved])]
    nodes, moves = beliefs.nodes[moved], np.empty(len(moved), MOVE)
    moves["snapshot"] = moves["latest"] = t
    moves["node"], moves["earliest"] = nodes, memory.last_seen[nodes] + 1
    moves["source"], moves["target"] = sources[moved], beliefs.shown[moved]
    # A node that was never surely in its old community has not surely left it.
    was_there = np.where(memory.ids[nodes, 0] == sources[moved], memory.shares[nodes, 0], 1)
    moves["confidence"] = np.minimum(beliefs.confidence[moved] * was_there, most_sure)
    return moves


def _keep_in_groups(row: Row, groups: np.ndarray, remembered: np.ndarray) -> None:
    """Show each known group's idle members, in place, with those that have an edge."""
    known = np.flatnonzero((groups >= 0) & (row.labels >= 0))
    homes = np.zeros(groups.max(initial=0) + 1, np.int32)
    active = known[row.has_edge[known]]
    homes[groups[known]] = remembered[known]
    homes[groups[active]] = row.labels[active]
    row.labels[known] = homes[groups[known]]
