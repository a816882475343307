"""How the first files were read, and the reading of a later one in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.arrays import COUNTED, FROM_FILE, from_stacks
from sdcd.io.assembly import as_name
from sdcd.io.dispatch import checked_options, exact_format, kind_of, read_content
from sdcd.io.edges import Reading, encode_rows
from sdcd.io.files import File
from sdcd.io.formats.detection import detect
from sdcd.io.graph_files import FROM_GRAPHS, from_graphs
from sdcd.io.ledger.rows import from_matrix, from_rows, to_numbers
from sdcd.io.tables.names import ALL_ROLES, plain
from sdcd.io.tables.stacking import from_tables
from sdcd.io.times.file_names import FROM_NAMES
from sdcd.io.times.parsing import format_of
from sdcd.io.times.windows import Window, cut

# Where times come from: a column; or, for whole snapshots, the file, its name or its turn.
COLUMN, CONTENT, NAME, TURN = "column", "content", "name", "turn"


@dataclass(frozen=True)
class Recipe:
    """Every choice that later files must not make afresh. Its fields are stored as JSON."""

    options: dict[str, Any]  # of `read_edges`
    kind: str  # tables, graphs or matrices
    header: list[Any]
    positions: dict[str, int]  # in the header, by role
    timing: str
    dates: bool
    grid: list[Any] | None  # the fields of a `Window`
    directed: bool
    bipartite: bool
    views: list[str]
    groups_at_moments: bool
    shape: list[int] | None  # of matrices whose nodes have no names

    @property
    def unordered(self) -> bool:
        """Whether the order of an edge's ends may differ each time that a file is written."""
        return self.kind == "graphs" and not (self.directed or self.bipartite)

    @property
    def window(self) -> Window | None:
        """The window, on the first reading's grid."""
        if self.grid is None:
            return None
        size, kind, name, first = self.grid
        return Window(size, kind, name, self.as_times(first)[()])

    def as_times(self, numbers: Any) -> np.ndarray:
        """Undo `to_numbers`."""
        return np.asarray(numbers, np.int64).view("M8[us]") if self.dates else np.asarray(numbers)

    def starts(self, numbers: Any) -> np.ndarray:
        """Return the start of the window that holds each time."""
        if self.window is None:
            return np.asarray(numbers)
        return to_numbers(cut(self.as_times(numbers), self.window)[1])

    def show(self, number: Any) -> str:
        """Return a time as text."""
        if not self.dates:
            return str(number)
        return str(np.datetime_as_string(self.as_times(number), "auto")).replace("T", " ")


class Later(NamedTuple):
    """A later file's rows: in one frame, or in one for each of its snapshots."""

    name: str
    frames: list[pd.DataFrame]


def recipe_of(reading: Reading, options: Mapping[str, Any]) -> Recipe:
    """Record what ``options`` led to."""
    network, rows, grid = reading.network, reading.rows, reading.snapshots.grid
    timing, options = _timing(reading), dict(options)
    if timing == COLUMN and kind_of(reading.formats[0]) == "tables":
        options["time_format"] = options["time_format"] or format_of(reading.time_meaning)
    unnamed = rows is None and not isinstance(network.nodes[0], str)
    return Recipe(
        options,
        kind_of(reading.formats[0]),
        rows.header if rows else [],
        rows.table.positions if rows else {},
        timing,
        network.times.dtype.kind == "M",
        [*grid[:3], to_numbers(grid.first_time).item()] if grid else None,
        rows.table.directed if rows else network.is_directed or options["directed"],
        network.is_bipartite,
        list(map(as_name, reading.view_names)),
        reading.groups_at_moments,
        list(network.views[0][0].shape) if unnamed else None,
    )


def _timing(reading: Reading) -> str:
    if "time" in reading.columns:
        return COLUMN
    if reading.time_meaning.endswith((FROM_GRAPHS, FROM_FILE)):
        return CONTENT
    return NAME if reading.time_meaning.endswith(FROM_NAMES) else TURN


def read_later(file: File, recipe: Recipe) -> Later:
    """Read one file. Raise `NoRows` if it is empty, and ValueError if it is unlike the first."""
    data, options = file.read(), checked_options(recipe.options)
    if recipe.kind == "graphs" and recipe.timing == COLUMN and not recipe.dates:
        options["time_format"] = "number"  # even if they look like Unix times
    found = detect(data, file.name)
    content = read_content(data, found, options, may_be_empty=False)
    if (kind := kind_of(exact_format(found, content))) != recipe.kind:
        raise ValueError(f"it holds {kind}, but the result was made from {recipe.kind}")
    if recipe.kind == "matrices":
        return Later(file.name, _matrices(content, file.name, recipe, options))
    if recipe.kind == "tables":
        table = from_tables([content], [file.name], options | _columns(content, recipe))
    else:
        table = from_graphs([content], [file.name], options)
        _require(table.directed, recipe.directed, "directed edges")
        _require(table.bipartite, recipe.bipartite, "two kinds of node")
        for role in ("time", "end", "view"):
            _require(role in table.positions, role in recipe.positions, f"the edges' {role}s")
    rows = encode_rows(table, options)
    _check_times(rows.values.times.values, rows.values.times.meaning.endswith(FROM_GRAPHS), recipe)
    if unknown := rows.views and sorted({*map(as_name, rows.views.names)} - {*recipe.views}):
        raise ValueError(
            f"the result has no view {unknown[0]!r}; to add one, run 'sdcd track' on all the files"
        )
    return Later(file.name, [from_rows(rows).drop(columns="file")])


def _columns(table: pd.DataFrame, recipe: Recipe) -> dict[str, Any]:
    """Name the first files' columns, and turn off all others."""
    # The tail of a log has lost its header. Two columns of names only seem to have none.
    by_number = list(table.columns) == list(range(1, len(recipe.header) + 1))
    by_number &= not (len(table) and table.iloc[0].tolist() == recipe.header)
    columns: dict[str, Any] = dict.fromkeys(ALL_ROLES, "") | {"bipartite": recipe.bipartite}
    for role, at in recipe.positions.items():
        name = recipe.header[at]
        columns[role] = at + 1 if by_number or recipe.header.count(name) > 1 else name
        is_named = isinstance(columns[role], str) and isinstance(table.columns[0], str)
        if is_named and plain(name) not in map(plain, table.columns):
            raise ValueError(
                f"it lacks the column {name!r}, and has {list(table.columns)[:12]}; name the "
                "columns as in the earlier files"
            )
    return columns


def _matrices(stack: Any, name: str, recipe: Recipe, options: dict[str, Any]) -> list[pd.DataFrame]:
    reading = from_stacks([stack], [name], options | {"directed": recipe.directed})
    network = reading.network
    _require(network.is_directed or recipe.directed, recipe.directed, "directed edges")
    _require(stack.nodes is not None, recipe.shape is None, "names of nodes")
    _check_times(network.times, reading.time_meaning != COUNTED, recipe)
    if recipe.shape not in (None, list(shape := network.views[0][0].shape)):
        raise ValueError(
            f"its matrices have the shape {shape}, and the earlier ones {tuple(recipe.shape or ())}"
            "; without names, nodes are matched by position, so keep the shape"
        )
    if recipe.timing == NAME and len(network) > 1:
        raise ValueError("it holds several snapshots; give a file for each, as before")
    return [from_matrix(network, t) for t in range(len(network))]


def _check_times(times: np.ndarray, stated: bool, recipe: Recipe) -> None:
    if recipe.timing == CONTENT:
        _require(stated, True, "a time of its own")
    if recipe.timing in (COLUMN, CONTENT):
        _require(times.dtype.kind == "M", recipe.dates, "dates as times")


def _require(has: bool, had: bool, trait: str) -> None:
    if has != had:
        raise ValueError(
            f"it {'has' if has else 'lacks'} {trait}, unlike the earlier files; write it as they "
            "were, or run 'sdcd track' on all the files"
        )
