"""Sets of times in one cell, as Gephi writes them: ``<[2000, 2001]; [2004, 2006)>``."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sdcd.io.tables.cells import as_text, is_numeric, sample_of
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.times.spells import CHANGES, END, SPELLS, START, Spell, unfold
from sdcd.warning import warn

_ENTRY = r"([\[(])([^\[\]()]*)([\])])"
# A web server's log has brackets too: [10/Oct/2000:13:55:36 -0700].
_SET = re.compile(rf"(?!\[[^,]*:[^,]*$)<?\s*(?:{_ENTRY}[\s;]*)+>?")
_EMPTY = ("", "<empty>", "<>")
_TIMESTAMPS, _INTERVALS = "Timestamp", "Interval"  # as Gephi's data table calls its column


def holds_sets(column: pd.Series) -> bool:
    """Tell whether a column holds sets of times, or of values with their times."""
    if is_numeric(column) or column.dtype.kind in "Mm":
        return False
    return any(map(_SET.fullmatch, as_text(sample_of(column)).to_pylist()))


def parse_set(text: str, are_timestamps: bool) -> list[Spell]:
    """Return a cell's spells. What is no such set is passed on, to be read as one time."""
    if text.strip() in _EMPTY:
        return []
    entries = _entries(text)
    if entries and are_timestamps:
        return [Spell(time, time) for _, times, _ in entries for time in times]
    if entries and all(len(times) == 2 for _, times, _ in entries):
        return [Spell(start, end, after, before) for after, (start, end), before in entries]
    return [Spell(text, text)]


def unfold_timesets(table: EdgeTable, options: Mapping[str, Any]) -> EdgeTable:
    """Give each interval or timestamp of the time column a row; return other tables as they are."""
    rows, positions = table.rows, table.positions
    if "time" not in positions or "end" in positions:
        return table
    times = rows.iloc[:, positions["time"]]
    weights = rows.iloc[:, positions["weight"]] if "weight" in positions else None
    changing = weights is not None and holds_sets(weights)
    earlier = table.cell_forms.get("time")
    if not (earlier or changing or holds_sets(times)):
        return table

    rows, changes = rows.copy(), [list[Spell]()] * len(rows)
    if weights is not None and changing:
        texts = as_text(weights).to_pylist()
        changes = list(map(_parse_changes, texts))
        plain = ["1" if own or x == "<empty>" else x for x, own in zip(texts, changes, strict=True)]
        rows.isetitem(positions["weight"], plain)
    texts = as_text(times).to_pylist()
    are_timestamps = _are_timestamps(texts, weights if changing else None, earlier or times.name)
    spells = [parse_set(text, are_timestamps) for text in texts]
    rows[SPELLS], rows[CHANGES] = (pd.Series(x, dtype=object).array for x in (spells, changes))
    unfolded = unfold(rows, times.name, None if weights is None else weights.name, options)
    if unfolded is None:
        return table
    table.cell_forms["time"] = _TIMESTAMPS if are_timestamps else _INTERVALS
    header = list(unfolded.edges.columns)
    bounds = {"time": header.index(START), "end": header.index(END)}
    return replace(table, rows=unfolded.edges, positions=positions | bounds, read_as=unfolded.times)


def _entries(text: str) -> list[tuple[bool, list[str], bool]]:
    """Return what each pair of brackets lists, between whether the two are round."""
    if not _SET.fullmatch(text.strip()):
        return []
    return [
        (opening == "(", [item.strip(' "') for item in items.split(",")], closing == ")")
        for opening, items, closing in re.findall(_ENTRY, text)
    ]


def _parse_changes(text: str) -> list[Spell]:
    """Read ``<[start, end, value]; ...>`` or ``<[timestamp, value]; ...>``."""
    entries = _entries(text)
    if not all(len(items) in (2, 3) for _, items, _ in entries):
        return []
    return [Spell(x[0], x[-2], after, before, x[-1]) for after, x, before in entries]


def _are_timestamps(texts: list[str], changing_weights: pd.Series | None, name: object) -> bool:
    """Gephi writes the timestamps 1 and 3 just as it writes the interval from 1 to 3."""
    if changing_weights is not None:
        cells = map(_entries, as_text(changing_weights).to_pylist())
        return len(next(filter(None, cells))[0][1]) == 2
    sets = {text: entries for text in dict.fromkeys(texts) if (entries := _entries(text))}
    if any(map(_can_only_be_intervals, sets.values())):
        return False
    if any(len(entries[0][1]) != 2 for entries in sets.values()) or name == _TIMESTAMPS:
        return True
    if name != _INTERVALS:
        warn(
            f"{next(iter(sets))!r} and the like were read as intervals; if each is two timestamps, "
            "call the column 'Timestamp', as Gephi's data table does"
        )
    return False


def _can_only_be_intervals(entries: list[tuple[bool, list[str], bool]]) -> bool:
    open_start, times, open_end = entries[0]
    if len(entries) > 1 or open_start or open_end:
        return True
    return len(times) == 2 and (times[0] == times[1] or "Infinity" in "".join(times))
