"""Adjacency matrices with labels, such as ``DataFrame.corr()`` returns, matched by name."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network.listed import Listed
from sdcd.network.snapshot import Snapshot

_EDGE_TABLE = "read one table of timestamped edges with sdcd.read_edges"


class _Frame(NamedTuple):
    values: np.ndarray
    rows: list[Hashable]
    columns: list[Hashable]


def is_frame(value: Any) -> bool:
    """Tell a DataFrame without importing pandas."""
    return hasattr(value, "columns")


def frames_to_matrices(
    nested: list[list[Any]],
    nodes: Iterable[Hashable] | None,
    column_nodes: Iterable[Hashable] | None,
) -> tuple[Listed, dict[str, Any]]:
    """Return each snapshot's views over its own nodes, and the names that the labels imply."""
    bipartite = column_nodes is not None
    frames = [[_read(view, t, bipartite) for view in views] for t, views in enumerate(nested)]
    every = [frame for views in frames for frame in views]
    row_names = dict.fromkeys(name for frame in every for name in frame.rows)
    column_names = dict.fromkeys(name for frame in every for name in frame.columns)
    if not bipartite and any(set(frame.rows) != set(frame.columns) for frame in every):
        if shared := [name for name in row_names if name in column_names]:
            raise ValueError(
                f"the rows and columns of the DataFrames share some names, such as {shared[0]!r}, "
                "but not all; reindex both to the same nodes, or pass column_nodes if the "
                "network is bipartite"
            )
        bipartite = True
    rows = columns = _positions(row_names, nodes, "nodes")
    found = {"nodes": list(rows)}
    if bipartite:
        columns = _positions(column_names, column_nodes, "column_nodes")
        found["column_nodes"] = list(columns)
    snapshots = [_snapshot(views, rows, columns) for views in frames]
    return Listed(snapshots, (len(rows), len(columns)), states_direction=False), found


def _read(frame: Any, t: int, bipartite: bool) -> _Frame:
    if not (is_frame(frame) and hasattr(frame, "index")):
        raise ValueError(f"snapshot {t} is not a pandas DataFrame; pass those, or only matrices")
    rows, columns = list(frame.index), list(frame.columns)
    numbered = rows == list(range(len(rows)))
    if text := [name for name, dtype in frame.dtypes.items() if dtype.kind not in "biuf"]:
        raise ValueError(
            f"snapshot {t} is a DataFrame whose column {text[0]!r} does not hold numbers; if it "
            f"names the nodes, make it the index, or else {_EDGE_TABLE}"
        )
    if not bipartite:
        by_text = {str(name): name for name in rows}
        if set(by_text) == set(map(str, columns)):  # read_csv makes numbers of the index alone
            columns = [by_text[str(name)] for name in columns]
        elif numbered and all(isinstance(name, str) for name in columns):
            if len(rows) != len(columns) or {"source", "target"} <= set(columns):
                raise ValueError(
                    f"snapshot {t} is a DataFrame without names for its rows; give an adjacency "
                    f"matrix an index, or {_EDGE_TABLE}"
                )
            rows = columns
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise ValueError(f"snapshot {t} has two rows or columns of one name; give each its own")
    return _Frame(frame.to_numpy(float, na_value=np.nan), rows, columns)


def _positions(
    found: Iterable[Hashable], given: Iterable[Hashable] | None, argument: str
) -> dict[Hashable, int]:
    positions = {name: at for at, name in enumerate(found if given is None else given)}
    if missing := [name for name in found if name not in positions]:
        raise ValueError(f"the DataFrames hold the node {missing[0]!r}; list it in {argument}")
    return positions


def _snapshot(
    frames: list[_Frame], rows: dict[Hashable, int], columns: dict[Hashable, int]
) -> Snapshot:
    of_rows = [[rows[name] for name in frame.rows] for frame in frames]
    of_columns = [[columns[name] for name in frame.columns] for frame in frames]
    own_rows, own_columns = (
        np.array(sorted({at for places in side for at in places}), np.int32)
        for side in (of_rows, of_columns)
    )
    views = []
    for frame, to_row, to_column in zip(frames, of_rows, of_columns, strict=True):
        i, j = np.nonzero(frame.values)
        ends = np.searchsorted(own_rows, to_row)[i], np.searchsorted(own_columns, to_column)[j]
        shape = len(own_rows), len(own_columns)
        views.append(sparse.csr_array((frame.values[i, j], ends), shape=shape))
    return Snapshot(tuple(views), own_rows, own_columns)
