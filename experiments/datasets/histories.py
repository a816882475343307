"""Logs whose history is known: ties that last, members who come and go, and planned events."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sdcd.history.labels import StateLabels

_MARGIN = 7  # snapshots at each end without a planned event


class Planned(NamedTuple):
    """An event, with the community that begins or ends and any that lives through it."""

    snapshot: int
    kind: str
    communities: tuple[int, ...]


class Log(NamedTuple):
    """Rows of source, target and time; the true labels of their states; and the planned events."""

    rows: pd.DataFrame
    truth: StateLabels
    events: list[Planned]


def draw_log(
    n_present: int,
    n_snapshots: int,
    n_communities: int,
    *,
    degree: float = 5,
    mixing: float = 0.2,
    lasting: float = 0.0,
    turnover: float = 0.0,
    p_move: float = 0.005,
    n_events: int = 0,
    n_rests: int = 0,
    random_state: int = 0,
) -> Log:
    """Draw a log with ``n_present`` nodes at a time, in communities of heavy-tailed sizes.

    Each node has a heavy-tailed activity, and stubs in proportion to it. These are paired within
    its community or, with chance ``mixing``, anywhere. At each step an edge goes on with chance
    ``lasting``, and a node gives way to a newcomer with chance ``turnover``, or moves with chance
    ``p_move``. There are ``n_events`` of each kind, and ``n_rests`` silences of 2 to 4 snapshots.
    """
    rng = np.random.default_rng(random_state)
    sizes = np.minimum(rng.pareto(1.8, n_communities) + 1, 30)
    home = rng.choice(n_communities, n_present, p=sizes / sizes.sum())
    events, steady = _plan(n_communities, n_snapshots, n_events, rng)
    rests = [(x, rng.integers(2, n_snapshots - 6), rng.integers(2, 5)) for x in steady[:n_rests]]
    nodes, activity = np.arange(n_present), _activities(n_present, rng)
    shown, edges = _shown_as(events, n_communities, 0), np.empty((2, 0), int)
    rows, states = [], []
    for t in range(n_snapshots):
        before, shown = shown[home], _shown_as(events, n_communities, t)
        is_new = (rng.random(n_present) < turnover) & (t > 0)
        moves = np.isin(home, steady) & (rng.random(n_present) < p_move) & (t > 0)
        home[moves] = rng.choice(home[np.isin(home, steady)], moves.sum())
        nodes = np.where(is_new, nodes.max() + np.cumsum(is_new), nodes)
        activity[is_new] = _activities(is_new.sum(), rng)

        labels = shown[home]
        resting = [community for community, start, length in rests if 0 <= t - start < length]
        is_active = (labels >= 0) & ~np.isin(labels, resting)
        goes_on = (is_active & ~is_new & (labels == before))[edges].all(axis=0)
        kept = edges[:, goes_on & (rng.random(len(goes_on)) < lasting)]
        rates = activity * is_active / activity.mean() * degree
        stubs = np.arange(n_present).repeat(
            rng.poisson(rates * (1 - 2 * kept.shape[1] / rates.sum()).clip(0))
        )
        edges = np.hstack([kept, _paired(stubs, labels, mixing, rng)])
        rows.append(pd.DataFrame({"source": nodes[edges[0]], "target": nodes[edges[1]], "time": t}))
        seen = np.unique(edges)
        states.append([nodes[seen], np.full(len(seen), t), labels[seen]])
    node, snapshot, label = np.hstack(states)
    truth = StateLabels(node, snapshot, label).subset(np.argsort(node, kind="stable"))
    return Log(pd.concat(rows, ignore_index=True), truth, events)


def _activities(count: int, rng: np.random.Generator) -> np.ndarray:
    return np.minimum(rng.pareto(2.2, count) + 1, 60)


def _plan(
    n_communities: int, n_snapshots: int, n_events: int, rng: np.random.Generator
) -> tuple[list[Planned], np.ndarray]:
    """Return the events, and the communities that have none."""
    free, events = rng.permutation(n_communities).tolist(), []
    for kind in ("birth", "death", "merge", "split") * n_events:
        involved = tuple(free.pop() for _ in range(2 if kind in ("merge", "split") else 1))
        events.append(Planned(int(rng.integers(_MARGIN, n_snapshots - _MARGIN)), kind, involved))
    return events, np.array(free)


def _shown_as(events: list[Planned], n_communities: int, t: int) -> np.ndarray:
    """Map each community to itself, to the one that it is part of just now, or to -1."""
    shown = np.arange(n_communities)
    for snapshot, kind, (part, *whole) in events:
        if (t >= snapshot) == (kind in ("death", "merge")):
            shown[part] = whole[0] if whole else -1
    return shown


def _paired(
    stubs: np.ndarray, labels: np.ndarray, mixing: float, rng: np.random.Generator
) -> np.ndarray:
    """Shuffle the stubs within each pool, and join each with the next."""
    pools = np.where(rng.random(len(stubs)) < mixing, -1, labels[stubs])
    order = np.argsort(pools + rng.random(len(stubs)))[: len(stubs) // 2 * 2].reshape(-1, 2).T
    is_edge = (pools[order[0]] == pools[order[1]]) & (stubs[order[0]] != stubs[order[1]])
    return stubs[order[:, is_edge]]
