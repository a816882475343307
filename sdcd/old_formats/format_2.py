"""Migrate the live trackers of format 2, which held a filter's beliefs and told their events."""

from typing import Any, NamedTuple

import numpy as np

from sdcd.history.changes import MOVE, Changes
from sdcd.live.inherited import Inherited
from sdcd.live.stream import Live, LiveSide


class Record:
    """Stands in for a class that old pickles name, and holds the attributes that it had."""

    def __init__(self, **parts: Any) -> None:
        self.__dict__.update(parts)


class Placed(NamedTuple):
    """The ids of some nodes in one snapshot. Pickles name this class; nothing of it is needed."""

    nodes: np.ndarray
    ids: np.ndarray


def pickled_side(old: Any) -> LiveSide:
    """Return a side with the labels and the events that it had."""
    told = Changes(old.told.events, np.concatenate([np.zeros(0, MOVE), *old.told.moves]))
    return LiveSide(old.rows, old.background, inherited=Inherited(told, len(old.rows)))


def without_filter(values: dict[str, Any]) -> Live:
    """Return a stream without snapshots or sides, given the plain values of format 1 or 2."""
    kept = {key: values[key] for key in ("seed", "counts", "n_fitted")}
    return Live(**kept, rate=values["learned"].get("rate", 0.0))
