"""One or several tables as a table of edges. Without a time column, each is a snapshot."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.tables.cells import as_text, count_text, sample_of, to_numbers
from sdcd.io.tables.columns import choose_columns, find_column
from sdcd.io.tables.counts import ask_about_zeros
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.tables.header import is_value
from sdcd.io.tables.layouts import holds_timestamps
from sdcd.io.tables.names import ALL_ROLES, FALLBACK_NAMES, plain, role_of
from sdcd.io.tables.records import NoRows
from sdcd.io.times.file_names import times_from_names
from sdcd.warning import option, warn


def from_tables(
    tables: list[pd.DataFrame], names: list[str], options: Mapping[str, Any]
) -> EdgeTable:
    """Join the tables, and choose the columns."""
    given = {role: options[role] for role in ALL_ROLES}
    needs_time = len(tables) == 1 and given["time"] != ""
    if needs_time:
        table = _with_index_as_columns(tables[0], given)
    else:
        tables = [_without_empty_end(_with_index_as_columns(x, given)) for x in tables]
        tables = _with_plain_header(tables, given)
        table = stack(_aligned(tables, names), names)
    if table.empty:
        raise NoRows("there are no edges; give one row per edge: source, target and time")
    bipartite = options["bipartite"] or _konect_kind(table) == "bip"
    if not needs_time:
        given |= _untimed_layout(table, given)
    positions = choose_columns(table, given, bipartite, needs_time)
    if given["weight"] is None and "source" in positions and not {"weight", "sign"} & {*positions}:
        ask_about_zeros(table, positions)
    if not (options["directed"] or bipartite) and _is_declared_directed(table, positions):
        warn(
            f"the file says that its edges are directed; pass {option('directed', True)} to keep "
            "their direction"
        )
    times = None if "time" in positions else times_from_names(names, options["time_format"])
    return EdgeTable(table, positions, options["directed"], bipartite, times)


def stack(tables: list[pd.DataFrame], names: list[str]) -> pd.DataFrame:
    """Put tables one below the other, so that each row still knows its file and its line."""
    filled = [table for table in tables if len(table)] or tables[:1]
    if len(filled) < len(tables):
        empty = next(name for name, table in zip(names, tables, strict=True) if not len(table))
        warn(f"skipped {len(tables) - len(filled)} file(s) without an edge, such as {empty!r}")
    table = pd.concat(filled)
    codes, places = pd.factorize(table.index.to_flat_index())
    files = np.repeat(np.arange(len(tables)), [len(each) for each in tables])
    levels = ["file", filled[0].index.name]
    table.index = pd.MultiIndex(
        [names, places], [files, codes], names=levels, verify_integrity=False
    )
    skipped = [
        (count, f"{name!r}, {first}")
        for name, each in zip(names, tables, strict=True)
        for count, first in each.attrs.get("skipped", [])
    ]
    total = sum(count for count, _ in skipped)
    table.attrs = filled[0].attrs | {"skipped": [(total, first) for _, first in skipped[:1]]}
    return table


def _with_index_as_columns(table: pd.DataFrame, given: Mapping[str, Any]) -> pd.DataFrame:
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    # As after groupby or set_index. A column that has the role already keeps it.
    taken = {None, *map(role_of, table.columns)}
    if levels := [name for name in levels if name in given.values() or role_of(name) not in taken]:
        return table.assign(**{str(name): table.index.get_level_values(name) for name in levels})
    return table


def _without_empty_end(table: pd.DataFrame) -> pd.DataFrame:
    """A separator at the end of each line makes a third column of a list of pairs."""
    if list(table.columns) == [1, 2, 3] and count_text(table[3], "") == len(table):
        return table.iloc[:, :2]
    return table


def _konect_kind(table: pd.DataFrame) -> str | None:
    """A KONECT file states its kind on its first line. Two sides reuse the same numbers."""
    match = re.match(r"% *(\w+)", "\n".join(table.attrs.get("comments", [])))
    return match[1] if match else None


def _is_declared_directed(table: pd.DataFrame, positions: Mapping[str, int]) -> bool:
    """KONECT says so of the whole file, and Gephi of each edge, in the column Type."""
    types = [table.iloc[:, at] for at, name in enumerate(table.columns) if plain(name) == "type"]
    has_directed = any("directed" in map(plain, sample_of(x).tolist()) for x in types)
    return _konect_kind(table) == "asym" or (has_directed and "source" in positions)


def _with_plain_header(tables: list[pd.DataFrame], given: Mapping[str, Any]) -> list[pd.DataFrame]:
    """Two columns of names look like their header. It shows by opening every file, and no more."""
    filled = [table for table in tables if len(table)]
    if not filled or any(list(table.columns) != [1, 2] for table in filled):
        return tables
    firsts = {tuple(table.iloc[0]) for table in filled}
    header = [str(cell) for cell in next(iter(firsts))]
    if len(firsts) > 1 or any(map(is_value, header)):
        return tables
    if not any(name in given.values() for name in header):
        if len(filled) == 1 or any(t.iloc[1:].isin(header).to_numpy(bool).any() for t in filled):
            return tables
        warn(f"every file starts with {header}, which was read as its header, and not as an edge")
    return [table.iloc[1:].set_axis(header, axis=1) if len(table) else table for table in tables]


def _aligned(tables: list[pd.DataFrame], names: list[str]) -> list[pd.DataFrame]:
    """Match the columns by name, whatever their order and letter case."""
    model = next((at for at, table in enumerate(tables) if len(table)), 0)
    wanted, aligned = list(map(plain, tables[model].columns)), []
    for name, table in zip(names, tables, strict=True):
        own = list(map(plain, table.columns))
        if len(table) and own != wanted:
            if Counter(own) != Counter(set(wanted)):
                raise ValueError(
                    f"{name!r} has the columns {list(table.columns)[:12]}, but {names[model]!r} "
                    f"has {list(tables[model].columns)[:12]}; give only files of edges, with the "
                    "same columns"
                )
            table = table.iloc[:, [own.index(column) for column in wanted]]
        aligned.append(table.set_axis(tables[model].columns, axis=1) if len(table) else table)
    return aligned


def _untimed_layout(table: pd.DataFrame, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the columns of the lists ``u v`` and ``u v w``, which have no time."""
    width, numbered = table.shape[1], all(isinstance(name, int) for name in table.columns)
    if given["time"] not in (None, "") or given["node"] or given["group"]:
        return {}
    ends = {"source": given["source"] or 1, "target": given["target"] or 2}
    is_groups = any(plain(name) in FALLBACK_NAMES["group"].split() for name in table.columns)
    if width == 2 and not is_groups and not any(map(role_of, table.columns)):
        return {} if given["source"] or given["target"] else dict(zip(ends, table, strict=True))
    if width != 3 or not numbered:
        return {}
    if any(given[role] for role in ("weight", "sign", "view")):
        return ends | {"time": ""}
    third = min({0, 1, 2} - {find_column(table, name, role) for role, name in ends.items()})
    stamped = [at for at in range(3) if holds_timestamps(table.iloc[:, at])]
    if third in stamped or (stamped == [0] and given["source"] is None):
        return {}
    if given["time"] is None:
        if _follows_the_files(table.iloc[:, third]):
            return ends | {"time": third + 1}
        if given["source"] is None and _follows_the_files(table.iloc[:, 0]):
            return {}
    if given["weight"] is not None:
        return ends | {"time": ""}
    warn(
        f"column {third + 1} was read as the weight, and each file as a snapshot; if it is the "
        f"time, say so with {option('time', third + 1)}, or ignore it with {option('weight', '')}"
    )
    return ends | {"time": "", "weight": third + 1}


def _follows_the_files(column: pd.Series) -> bool:
    """Tell whether no two files' ranges overlap, as is so of times and not of weights."""
    if not any(map(is_value, as_text(column.iloc[:100]).to_pylist())):
        return False
    numbers = pd.Series(to_numbers(column, ".")).groupby(column.index.codes[0])
    ranges = numbers.agg(["min", "max"]).sort_values("min").to_numpy()
    return bool((ranges[1:, 0] > ranges[:-1, 1]).all())
