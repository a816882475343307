"""The attributes that name a graph's vertices and give its time."""

import re
from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np

from sdcd.network.validation import check_times
from sdcd.warning import warn

_NAMES = ("name", "_nx_name")
_NUMBER = re.compile(r"-?(?!(1[89]|20)\d\d[01]\d[0-3]\d$)\d+(\.\d+)?")  # but not 20200314


def igraph_names(graphs: list[Any]) -> list[list[Hashable]]:
    """Return each igraph graph's vertex names: its name, else its id or label, else positions."""
    filled = [graph for graph in graphs if graph.vcount()]
    ids, labels = (all(_identifies(graph, key) for graph in filled) for key in ("id", "label"))
    # igraph's GML and GraphML writers number the vertices of each file afresh.
    key = "label" if labels and (not ids or all(map(_ids_count, filled))) else "id" if ids else None

    def key_of(graph: Any) -> str | None:
        attributes = graph.vs.attributes()
        own = key or ("id" if _identifies(graph, "id") else None)
        return next((name for name in (*_NAMES, own) if name in attributes), None)

    keys = [key_of(graph) for graph in graphs]
    unnamed = [graph for graph, own in zip(graphs, keys, strict=True) if graph.vcount() and not own]
    if unnamed and (any(keys) or any("id" in graph.vs.attributes() for graph in unnamed)):
        warn(
            f"{len(unnamed)} igraph graph(s) have no vs['name'] and no distinct vs['id'], so their "
            "vertices were matched by position; set vs['name'] in every graph"
        )
    return [
        list(map(_whole, graph.vs[own])) if own else list(range(graph.vcount()))
        for graph, own in zip(graphs, keys, strict=True)
    ]


def _identifies(graph: Any, key: str) -> bool:
    if key not in graph.vs.attributes():
        return False
    values = graph.vs[key]
    usable = {value for value in values if isinstance(value, Hashable) and value == value}
    return len(usable - {None}) == len(values)


def _ids_count(graph: Any) -> bool:
    numbers = [str(_whole(value)).removeprefix("n") for value in graph.vs["id"]]
    return any(numbers == [str(n + start) for n in range(len(numbers))] for start in (0, 1))


def _whole(name: Any) -> Any:
    """Undo igraph's reading of every number as a float."""
    return int(name) if isinstance(name, float) and name.is_integer() else name


def graph_times(times: list[Any]) -> Any:
    """Return the times that graphs carry; or None, with a warning if some are thereby dropped."""
    if all(time is None for time in times):
        return None
    if all(isinstance(time, Real | np.datetime64) for time in times):
        return times
    try:
        if (t := next((t for t, time in enumerate(times) if time is None), None)) is not None:
            raise ValueError(f"snapshot {t} has none")
        if all(isinstance(time, str) and _NUMBER.fullmatch(time) for time in times):
            return check_times([_whole(float(time)) for time in times], len(times))
        starts = [getattr(time, "start_time", time) for time in times]  # of a pandas Period
        return check_times(starts, len(times))
    except ValueError as error:
        warn(
            f"the graphs' attribute 'time' was not used ({error}), so the snapshots are taken to "
            "be evenly spaced; mend it, or pass times"
        )
        return None
