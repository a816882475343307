"""The rows of any input in one form, in which they can be stored and compared.

Names are categories of text, and dates are microseconds. A membership's target is its group. A
row with one empty name only says that the other node is present.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals
from scipy import sparse

from sdcd.io.assembly import Named, as_name
from sdcd.io.edges import Rows
from sdcd.io.times.intervals import OPEN_END, OPEN_START
from sdcd.network import TemporalNetwork

NAMES = ("source", "target", "view")
BOUNDS = ("open_start", "open_end", "endless")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def to_numbers(times: Any) -> np.ndarray:
    """Return dates as microseconds, and numbers as they are."""
    times = np.asarray(times)
    return times.astype("M8[us]").view(np.int64) if times.dtype.kind == "M" else times


def from_rows(rows: Rows) -> pd.DataFrame:
    """Return the rows of tables or graphs, with the number of each one's ``file``."""
    values = rows.values
    frame = _frame(rows.sides[0], rows.groups or rows.sides[1], values.times.values, values.weights)
    frame["file"] = np.int16(0) if values.files is None else values.files
    if rows.views is not None:
        frame["view"] = _categories(rows.views)
    if values.intervals is not None:
        bounds = {name: getattr(values.intervals, name) for name in BOUNDS}
        ends = np.where(bounds["endless"], frame["time"], to_numbers(values.intervals.ends))
        frame = frame.assign(end=ends, **bounds)
    listed = []
    for side, (nodes, spells) in enumerate(rows.listed):
        own = _present(nodes, side, spells["start"]).assign(file=np.int16(0))
        if rows.table.file_times is not None:
            files = pd.Index(to_numbers(rows.table.file_times.values))
            own["file"] = files.get_indexer(own["time"])
        elif values.intervals is not None:
            own = own.assign(end=to_numbers(spells["end"]), endless=False)
            own["open_start"] = np.asarray(spells.get(OPEN_START, False))
            own["open_end"] = np.asarray(spells.get(OPEN_END, False))
        listed.append(own)
    return join([frame, *listed])


def from_matrix(network: TemporalNetwork, t: int) -> pd.DataFrame:
    """Return the entries and the nodes of one snapshot."""
    matrix, time = sparse.coo_array(network.views[t][0]), network.times[t]
    sources, targets = Named(network.nodes, matrix.row), Named(network.column_nodes, matrix.col)
    sides = [(network.nodes, network.present), (network.column_nodes, network.column_present)]
    listed = [
        _present(Named(names, np.flatnonzero(present[t])), side, time)
        for side, (names, present) in enumerate(sides[: 1 + network.is_bipartite])
    ]
    return join([_frame(sources, targets, time, matrix.data), *listed])


def join(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Put frames one below the other."""
    joined = pd.concat([frame.drop(columns=list(NAMES)) for frame in frames], ignore_index=True)
    for name in NAMES:
        columns = [frame[name].array for frame in frames if len(frame)]
        joined[name] = union_categoricals(columns) if columns else frames[0][name].array
    return joined


def is_edge(frame: pd.DataFrame) -> np.ndarray:
    """Tell the edges and memberships from the rows that list a node."""
    return ((frame["source"] != "") & (frame["target"] != "")).to_numpy()


def fingerprints(frame: pd.DataFrame, columns: Sequence[str], unordered: bool) -> np.ndarray:
    """Hash each row's names and those of the ``columns`` that exist, whatever their types.

    Hashes add up to one for a set of rows. With ``unordered``, the ends of an edge may swap.
    """
    one, other, view = (
        pd.util.hash_array(frame[name].cat.categories.to_numpy(object), categorize=False)[
            frame[name].cat.codes.to_numpy()
        ]
        for name in NAMES
    )
    hashes = (one + other if unordered else one * _MIXER + other) * _MIXER + view
    for name in columns:
        if name in frame:
            hashes = pd.util.hash_array(hashes) * _MIXER + _bits(frame[name].to_numpy())
    return pd.util.hash_array(hashes)


def _bits(numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind != "f":
        return numbers.astype(np.uint64)
    whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2.0**63)
    integers = np.where(whole, numbers, 0).astype(np.int64)
    return np.where(whole, integers, numbers.astype(float).view(np.int64)).view(np.uint64)


def _frame(sources: Named, targets: Named, times: Any, weights: Any) -> pd.DataFrame:
    columns = {
        "source": _categories(sources),
        "target": _categories(targets),
        "view": _categories(_nobody(len(sources.codes))),
        "time": np.broadcast_to(to_numbers(times), len(sources.codes)),
        "weight": 1.0 if weights is None else np.asarray(weights, float),
        "late": False,
        "aside": False,
    }
    return pd.DataFrame(columns)


def _present(nodes: Named, side: int, times: Any) -> pd.DataFrame:
    nobody = _nobody(len(nodes.codes))
    return _frame(nobody, nodes, times, 0.0) if side else _frame(nodes, nobody, times, 0.0)


def _nobody(n_rows: int) -> Named:
    names: list[Hashable] = [""]
    return Named(names, np.zeros(n_rows, np.int8))


def _categories(named: Named) -> pd.Categorical:
    numbers, texts = pd.factorize(pd.Index(list(map(as_name, named.names)), dtype=str))
    return pd.Categorical.from_codes(numbers.astype(np.int32)[named.codes], texts)
