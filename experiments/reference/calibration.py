"""How often the events of each confidence are true, on generated histories."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.labels import StateLabels
from sdcd.io import read_edges
from sdcd.tracker import CommunityTracker

from .histories import Log, draw_log

_SLACK = 2  # snapshots beyond an event's own interval
_BOUNDS = (0, 0.3, 0.6, 0.9, 1.001)
_HISTORIES: tuple[dict[str, Any], ...] = (
    {"degree": 6},
    {"degree": 3, "mixing": 0.4, "p_move": 0.02},
    {"degree": 5, "mixing": 0.3, "lasting": 0.8, "p_move": 0.01},
    {"degree": 4, "mixing": 0.3, "lasting": 0.3, "turnover": 0.3, "n_rests": 4, "p_move": 0.02},
)


def calibration() -> Iterator[dict[str, Any]]:
    """The share of events and of moves that are true, by confidence; 800 nodes, 36 snapshots."""
    tables = []
    for seed, nuisances in product(range(3), _HISTORIES):
        log = draw_log(800, 36, 40, n_events=4, random_state=seed, **nuisances)
        network = read_edges(log.rows, window=1)
        for how in ("fit", "partial_fit"):
            tracker = getattr(CommunityTracker(random_state=seed), how)(network)
            tables.append(judge(tracker, log).assign(how=how))
    table = pd.concat(tables)
    table["what"] = np.where(table["kind"] == "move", "moves", "events")
    table["from"] = pd.cut(table["confidence"], _BOUNDS, right=False, labels=_BOUNDS[:-1])
    for (how, what, least), own in table.groupby(["how", "what", "from"], observed=True):
        shares = {"confidence": own["confidence"].mean(), "true": own["true"].mean()}
        yield {"how": how, "what": what, "from": least, "count": len(own), **shares}


def judge(tracker: CommunityTracker, log: Log) -> pd.DataFrame:
    """Return the tracker's table of events, with a column that says which are ``true``."""
    table, states = tracker.summary("events"), tracker._history(0).states
    truth = log.truth.at(np.array(tracker.nodes_)[states.node], states.snapshot)
    marks = []
    for event, row in zip(tracker.events_, table.itertuples(), strict=True):
        first, last = row.earliest - _SLACK, row.latest + _SLACK
        if event.kind == "move":
            marks.append(_has_moved(log.truth, row.node, first, last))
            continue
        parts = list(set(event.sources) ^ set(event.targets))
        found = np.bincount(truth[np.isin(states.label, parts)], minlength=1).argmax()
        marks.append(
            any(
                kind == event.kind and first <= snapshot <= last and found in communities
                for snapshot, kind, communities in log.events
            )
        )
    return table.assign(true=marks)


def _has_moved(truth: StateLabels, node: int, first: int, last: int) -> bool:
    own = slice(*np.searchsorted(truth.node, [node, node + 1]))
    snapshots, changes = truth.snapshot[own], np.diff(truth.label[own]) != 0
    return bool((changes & (snapshots[1:] >= first) & (snapshots[:-1] < last)).any())
