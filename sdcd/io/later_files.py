"""Reading a later file as the first ones were read."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.arrays import from_stacks
from sdcd.io.assembly import as_name
from sdcd.io.dispatch import checked_options, exact_format, kind_of, read_content
from sdcd.io.edges import encode_rows
from sdcd.io.files import File
from sdcd.io.formats.detection import detect
from sdcd.io.graph_files import from_graphs
from sdcd.io.ledger.recipe import Recipe
from sdcd.io.ledger.rows import from_matrix, from_rows
from sdcd.io.tables.names import ALL_ROLES, plain
from sdcd.io.tables.stacking import from_tables
from sdcd.io.times.parsing import COLUMN, CONTENT, NAME, Times
from sdcd.warning import option, warn


class Later(NamedTuple):
    """A later file's rows: in one frame, or in one for each of its snapshots."""

    name: str
    frames: list[pd.DataFrame]
    n_skipped: int = 0
    is_cut_short: bool = False
    times: Times | None = None


def read_later(file: File, recipe: Recipe) -> Later:
    """Read one file. Raise `NoRows` if it is empty, and ValueError if it is unlike the first."""
    data = file.read()
    try:
        later = _read(data, file.name, recipe)
    except ValueError:
        if (shorter := _without_unfinished_line(data, file.name, recipe)) is None:
            raise
    else:
        shorter = _without_unfinished_line(data, file.name, recipe) if later.n_skipped else None
        if shorter is None or shorter.n_skipped == later.n_skipped:
            return later
    warn("its last line is unfinished and cannot be read, so it is left out until it is whole")
    return shorter._replace(is_cut_short=True)


def _without_unfinished_line(data: bytes, name: str, recipe: Recipe) -> Later | None:
    if recipe.kind != "tables" or data.endswith(b"\n"):
        return None
    try:
        return _read(data[: data.rfind(b"\n") + 1], name, recipe)
    except ValueError:
        return None


def _read(data: bytes, name: str, recipe: Recipe) -> Later:
    options = checked_options(recipe.options)
    if recipe.kind == "graphs" and recipe.timing == COLUMN and not recipe.dates:
        options["time_format"] = "number"  # an earlier release took no GEXF time for Unix time
    found = detect(data, name)
    content = read_content(data, found, options, may_be_empty=False)
    if (kind := kind_of(exact_format(found, content))) != recipe.kind:
        raise ValueError(f"it holds {kind}, but the result was made from {recipe.kind}")
    if recipe.kind == "matrices":
        return Later(name, _matrices(content, name, recipe, options))
    if recipe.kind == "tables":
        columns = _columns(content, recipe)
        if _has_lost_header(content, recipe):  # a column's name can say what its cells mean
            content.columns = recipe.header
        table = from_tables([content], [name], options | columns)
        table.cell_forms = dict(recipe.cell_forms)
    else:
        table = from_graphs([content], [name], options)
        _require(table.directed, recipe.directed, "directed edges")
        _require(table.bipartite, recipe.bipartite, "two kinds of node")
        for role in ("time", "end", "view"):
            _require(role in table.positions, role in recipe.positions, f"the edges' {role}s")
    rows = encode_rows(table, options)
    times = rows.values.times
    _check_times(times.values, times.origin, recipe)
    _require("time" in table.cell_forms, "time" in recipe.cell_forms, "sets of times")
    if options["time_format"] is None and "%V" in (times.time_format or ""):
        raise ValueError(
            "its times are weeks, but the earlier ones were not read so; run 'sdcd track' on all "
            f"the files or, if they are months, pass {option('time_format', 'ymd')}"
        )
    if unknown := rows.views and sorted({*map(as_name, rows.views.names)} - {*recipe.views}):
        raise ValueError(
            f"the result has no view {unknown[0]!r}; to add one, run 'sdcd track' on all the files"
        )
    return Later(name, [from_rows(rows).drop(columns="file")], rows.values.n_skipped, times=times)


def _has_lost_header(table: pd.DataFrame, recipe: Recipe) -> bool:
    """The tail of a log has. Two columns of names only seem to have."""
    is_numbered = list(table.columns) == list(range(1, len(recipe.header) + 1))
    return is_numbered and not (len(table) and table.iloc[0].tolist() == recipe.header)


def _columns(table: pd.DataFrame, recipe: Recipe) -> dict[str, Any]:
    """Name the first files' columns, and turn off all others."""
    by_number = _has_lost_header(table, recipe)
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
    _check_times(network.times, reading.time_origin, recipe)
    if recipe.shape not in (None, list(shape := network._shape)):
        raise ValueError(
            f"its matrices have the shape {shape}, and the earlier ones {tuple(recipe.shape or ())}"
            "; without names, nodes are matched by position, so keep the shape"
        )
    if recipe.timing == NAME and len(network) > 1:
        raise ValueError("it holds several snapshots; give a file for each, as before")
    return [from_matrix(network, t) for t in range(len(network))]


def _check_times(times: np.ndarray, origin: str, recipe: Recipe) -> None:
    if recipe.timing == CONTENT:
        _require(origin == CONTENT, True, "a time of its own")
    if recipe.timing in (COLUMN, CONTENT):
        _require(times.dtype.kind == "M", recipe.dates, "dates as times")


def _require(has: bool, had: bool, trait: str) -> None:
    if has != had:
        raise ValueError(
            f"it {'has' if has else 'lacks'} {trait}, unlike the earlier files; write it as they "
            "were, or run 'sdcd track' on all the files"
        )
