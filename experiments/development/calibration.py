"""How often the events of each confidence are true, on generated histories and on real records."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.labels import StateLabels
from sdcd.io import read_edges
from sdcd.network.labelled import LabelledNetwork
from sdcd.tracker import CommunityTracker

from ..datasets import football, nhl, travian
from ..datasets.college_football import football_decades
from ..datasets.histories import Log, draw_log
from ..errors import MissingDataError
from ..running.event_rule import Record, match_events

_SLACK = 2  # snapshots beyond an event's own interval
_BOUNDS = (0, 0.3, 0.6, 0.9, 1.001)
_RECORDS = (football, football_decades, nhl, travian)  # the datasets whose labels change
_HISTORIES: tuple[dict[str, Any], ...] = (
    {"degree": 6},
    {"degree": 3, "mixing": 0.4, "p_move": 0.02},
    {"degree": 5, "mixing": 0.3, "lasting": 0.8, "p_move": 0.01},
    {"degree": 4, "mixing": 0.3, "lasting": 0.3, "turnover": 0.3, "n_rests": 4, "p_move": 0.02},
)


def calibration() -> Iterator[dict[str, Any]]:
    """The share of events and of moves that are true, by confidence."""
    yield from _by_confidence("generated", _generated())
    yield from _by_confidence("real", _real())


def _generated() -> Iterator[pd.DataFrame]:
    for seed, nuisances in product(range(3), _HISTORIES):
        log = draw_log(800, 36, 40, n_events=4, random_state=seed, **nuisances)
        network = read_edges(log.rows, window=1)
        for how in ("fit", "partial_fit"):
            tracker = getattr(CommunityTracker(random_state=seed), how)(network)
            yield judge(tracker, log).assign(how=how)


def _real() -> Iterator[pd.DataFrame]:
    for load in _RECORDS:
        try:
            data = load()
        except MissingDataError as error:
            print(f"{load.__name__} is left out: {error}", file=sys.stderr)
            continue
        tracker = CommunityTracker(random_state=0).fit(data.network)
        yield judge_by_record(tracker, data).assign(how="fit")


def _by_confidence(data: str, judged: Iterator[pd.DataFrame]) -> Iterator[dict[str, Any]]:
    if not (tables := list(judged)):
        return
    table = pd.concat(tables)
    table["what"] = np.where(table["kind"] == "move", "moves", "events")
    table["from"] = pd.cut(table["confidence"], _BOUNDS, right=False, labels=_BOUNDS[:-1])
    for (how, what, least), rows in table.groupby(["how", "what", "from"], observed=True):
        shares = {"confidence": rows["confidence"].mean(), "true": rows["true"].mean()}
        yield {"data": data, "how": how, "what": what, "from": least, "count": len(rows), **shares}


def judge_by_record(tracker: CommunityTracker, data: LabelledNetwork) -> pd.DataFrame:
    """Return the events that a record can judge, with a column that says which are ``true``.

    It cannot judge a community that is mostly unlabelled, or a node without a label on both sides.
    """
    record, table = Record(data), tracker.summary("events")
    truth, places = StateLabels.of_table(record.labels), pd.Index(tracker.nodes_)
    described = {(x.community, x.begins): x for x in record.events_of(tracker.labels_)}
    marks, reports, rows = {}, [], []
    for row, event in enumerate(tracker.events_):
        t = event.snapshot
        if event.kind == "move":
            node = places.get_loc(event.node)
            if record.labels[:t, node].max() >= 0 and record.labels[t:, node].max() >= 0:
                marks[row] = _has_moved(truth, node, t - _SLACK, t + _SLACK)
            continue
        for id_ in set(event.sources) ^ set(event.targets):
            if report := described.get((id_, id_ in event.targets)):
                reports.append(report._replace(snapshot=t))
                rows.append(row)
    for row, match in zip(rows, match_events(record.events, reports).tolist(), strict=True):
        marks[row] = marks.get(row, False) or match >= 0
    return table.join(pd.Series(marks, name="true", dtype=bool), how="inner")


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
