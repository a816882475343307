"""Adjacency matrices saved as text or as worksheets, and how to tell them from edge lists."""

from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import refuse_rows, to_numbers
from sdcd.io.tables.header import extent, is_usual_header, is_value
from sdcd.io.tables.missing import MISSING_MARKS, is_missing
from sdcd.io.tables.names import count_roles, plain
from sdcd.io.tables.records import Sheet, joined
from sdcd.warning import warn

Matrix: TypeAlias = pd.DataFrame | np.ndarray  # with labels, or without

_NUMBER = r"^[-+\x{2212}]?([.,]?\d[\d.,]*(e[-+]?\d+)?|inf|true|false)$"
_TRUTHS = {"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}
_WIDEST_LIST = 5  # SocioPatterns' lists have five columns


class _Grid(NamedTuple):
    """A rectangle of cells."""

    columns: list[pa.Array]
    lines: np.ndarray

    def without(self, n_rows: int, n_columns: int) -> "_Grid":
        return _Grid([column[n_rows:] for column in self.columns[n_columns:]], self.lines[n_rows:])

    def cells(self) -> pd.Series:
        """Return the cells as one column, so that all get the same decimal mark."""
        text = pd.arrays.ArrowExtensionArray(pa.concat_arrays(self.columns))
        lines = pd.Index(np.tile(self.lines, len(self.columns)), name="line")
        return pd.Series(text, lines, name="weights")

    def shaped(self, values: np.ndarray) -> np.ndarray:
        """Undo `cells`."""
        return values.reshape(len(self.columns), len(self.lines)).T

    def numbers(self, decimal: str | None) -> np.ndarray:
        cells = self.cells()
        cells = cells.mask(is_missing(cells), "nan").replace(_TRUTHS)
        return self.shaped(to_numbers(cells, decimal).astype(float))

    def holds_numbers(self) -> bool:
        cells = self.cells()
        is_number = pc.match_substring_regex(pa.array(cells), _NUMBER, ignore_case=True)
        is_number, is_absent = np.asarray(is_number), is_missing(cells)
        return bool(is_number.any() and (is_number | is_absent).all())


def read_matrix(sheet: Sheet, decimal: str | None, bipartite: bool) -> Matrix | None:
    """Return the sheet's matrix, or None if it holds something else."""
    if (grid := _grid(sheet, bipartite)) is None:
        return None
    first_row = [column[0].as_py() for column in grid.columns]
    labels, body = grid.columns[0][1:].to_pylist(), grid.without(1, 1)
    # R's write.table leaves out the corner.
    names = first_row[1:] if first_row[-1] else first_row[:-1]
    order = _matching_columns(labels, names) if _may_be_labelled(first_row, labels) else None
    if order is not None:
        body = body._replace(columns=[body.columns[at] for at in order])
        return _labelled(_adjacency(body, decimal), labels)
    if _is_two_mode(first_row, labels, bipartite) and body.holds_numbers():
        return pd.DataFrame(body.numbers(decimal), labels, names).fillna(0)

    # Otherwise at most one side has the nodes' names, and only the numbers can tell.
    n_rows, n_columns = len(grid.lines), len(grid.columns)
    if n_rows == n_columns + 1:
        return _square(grid.without(1, 0), first_row, decimal)
    if n_rows == n_columns - 1:
        return _square(grid.without(0, 1), [first_row[0], *labels], decimal)
    if n_rows != n_columns:
        return None
    if _is_counting(labels) and all(names) and not any(map(is_value, names)):
        return _square(body, names, decimal)
    return _square(grid, None, decimal)


def _square(grid: _Grid, nodes: list[str] | None, decimal: str | None) -> Matrix | None:
    """A short edge list can be square too, but only by chance is its diagonal constant."""
    if not grid.holds_numbers() or (nodes and not (all(nodes) and len(set(nodes)) == len(nodes))):
        return None
    values = np.nan_to_num(grid.numbers(decimal), posinf=0)
    diagonal = set(np.diagonal(values).round(6))
    is_wide = len(values) > _WIDEST_LIST
    is_symmetric = (is_wide or diagonal in ({0}, {1})) and np.allclose(values, values.T)
    if len(values) > 3 and (is_symmetric or diagonal == {0}):
        is_matrix = True
    elif nodes and (is_usual_header(nodes) or not _are_names(nodes)):
        is_matrix = False
    else:
        is_matrix = is_wide or (len(values) == 3 and is_symmetric)
    if not is_matrix:
        return None
    weights = _adjacency(grid, decimal)
    return weights if nodes is None else _labelled(weights, nodes)


def _grid(sheet: Sheet, bipartite: bool) -> _Grid | None:
    """Return the cells below any title, unless they are too many rows for a matrix."""
    width = max(map(extent, sheet.top), default=0)
    n_titles = next((at for at, row in enumerate(sheet.top) if not _is_title(row, width)), 0)
    top = sheet.top[n_titles:]
    if width < 3 or len(top) < 2:
        return None
    is_two_mode = _is_two_mode(top[0][:width], [row[0] for row in top[1:]], bipartite)
    most_rows = np.inf if is_two_mode else width + 1
    if len(top) > most_rows:
        return None
    sheet.batches = list(sheet.batches)  # they may yet be read as a table
    if sum(len(batch.lines) for batch in sheet.batches) - n_titles > most_rows:
        return None
    columns, lines = joined(sheet.batches, width)
    return _Grid([column.combine_chunks() for column in columns], lines).without(n_titles, 0)


def _is_title(row: list[str], width: int) -> bool:
    has_numbers = any(is_value(cell) or cell in MISSING_MARKS for cell in row)
    return extent(row) < width - 1 and not has_numbers


def _is_counting(labels: list[str]) -> bool:
    return any(labels == [str(at + first) for at in range(len(labels))] for first in (0, 1))


def _are_names(labels: list[str]) -> bool:
    is_text = all(labels) and not any(map(is_value, labels))
    return len(set(labels)) == len(labels) and (is_text or _is_counting(labels))


def _is_two_mode(first_row: list[str], labels: list[str], bipartite: bool) -> bool:
    """Tell whether rows and columns have names of their own. An empty corner suggests it."""
    names = first_row[1:]
    if (first_row[0] and not bipartite) or count_roles(first_row) or is_value(first_row[0]):
        return False
    if _is_counting(labels) or (first_row[0] and _is_counting(names)):
        return False
    return _are_names(names) and _are_names(labels)


def _may_be_labelled(first_row: list[str], labels: list[str]) -> bool:
    """The first row of any symmetric matrix equals its first column, as labels do."""
    corner = first_row[0] if first_row[-1] else ""
    if is_value(corner) or corner in MISSING_MARKS:
        return False
    if not all(is_value(label) or label in ("", *MISSING_MARKS) for label in labels):
        return True
    return all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels) > 2


def _matching_columns(labels: list[str], names: list[str]) -> list[int] | None:
    """Return the column of each row, if the two name the same nodes."""
    if len(labels) != len(names) or not all(labels):
        return None
    if sorted(labels) == sorted(names):
        position = {name: at for at, name in enumerate(names)}
        return [position[label] for label in labels]
    # R turns the column "7" into X7, and "Ann Lee" into Ann.Lee.
    pairs = zip(map(plain, labels), map(plain, names), strict=True)
    is_same = all(name in (label, f"x{label}") for label, name in pairs)
    return list(range(len(names))) if is_same else None


def _adjacency(grid: _Grid, decimal: str | None) -> np.ndarray:
    """Return the weights. A missing one is 0, but the row of a node that has none is NaN."""
    cells, values = grid.cells(), grid.numbers(decimal)
    missing, diagonal = grid.shaped(is_missing(cells)), np.eye(len(values), dtype=bool)
    unread = ~np.isfinite(values) & ~missing & ~diagonal
    refuse_rows(cells, unread.T.ravel(), "is not a finite number")
    is_absent = (missing | diagonal).all(axis=0) & (missing | diagonal).all(axis=1)
    gaps = missing & ~diagonal & ~is_absent & ~is_absent[:, None]
    is_triangle = missing[np.triu(~diagonal)].all() or missing[np.tril(~diagonal)].all()
    if gaps.any() and not is_triangle and (values[~diagonal] == 0).any():
        warn(
            f"{gaps.sum():,} cell(s) of the matrix have no value, the first on line "
            f"{grid.lines[gaps.any(axis=1)][0]}; they were read as no edge, as 0 is"
        )
    values = np.where(np.isfinite(values), values, 0)
    values[is_absent] = values[:, is_absent] = np.nan
    return values


def _labelled(values: np.ndarray, nodes: list[str]) -> pd.DataFrame:
    if len(set(nodes)) < len(nodes):
        repeated = next(node for node in nodes if nodes.count(node) > 1)
        raise ValueError(f"two rows of the matrix are called {repeated!r}; give each its own name")
    present = ~np.isnan(values).all(axis=1)
    return pd.DataFrame(values, nodes, nodes).loc[present, present]
