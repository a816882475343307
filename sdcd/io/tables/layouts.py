"""Recognising the columns of a list that has no header."""

import re
from collections.abc import Callable

import pandas as pd

from sdcd.io.tables.cells import as_text, sample_of
from sdcd.io.tables.header import is_value

_SNAP = ("source", "target", "time")
_KONECT = ("source", "target", "weight", "time")
_SOCIOPATTERNS = ("time", "source", "target")  # further columns may follow
_SAMPLE_ROWS = 20_000


def recognise_layout(
    table: pd.DataFrame, free: list[int], chosen: dict[str, int], bipartite: bool
) -> dict[str, int]:
    """Give roles to the ``free`` column positions, or none if the evidence is not clear."""
    mark = "".join(table.attrs.get("comments", []))[:1]
    konect = {role: at for at, role in enumerate(_KONECT)}
    if mark == "%" and table.shape[1] == 4 and chosen.items() <= konect.items():
        return konect
    missing = [role for role in _SNAP if role not in chosen]
    if missing == ["source", "target"] or len(missing) == len(free) == 1:
        return dict(zip(missing, free, strict=False))
    if len(missing) < 3 or len(free) < 3:
        return {}

    sample = sample_of(table, _SAMPLE_ROWS)
    cells = {at: set(as_text(sample.iloc[:, at]).to_pylist()) for at in free[:4]}
    orders = [order for order in (_SNAP, _KONECT) if len(order) == len(free)] + [_SOCIOPATTERNS]
    layouts = [dict(zip(order, free, strict=False)) for order in orders]
    layouts = [layout for layout in layouts if _mostly(is_value, cells[layout["time"]])]
    stamped = [at for at in cells if _mostly(_is_timestamp, cells[at])]
    if len(stamped) == 1:
        return next((layout for layout in layouts if layout["time"] == stamped[0]), {})
    if mark == "%":
        return {}  # KONECT's third column is a weight, so this list may have no times at all
    if len(free) == 3 and layouts and (len(layouts) == 1 or mark == "#"):
        return layouts[0]
    if bipartite:
        return {}

    # The two ends of an edge draw on the same names, and times do not.
    first, second, third = (cells[at] for at in free[:3])
    overlaps = _overlap(first, second), _overlap(second, third)
    for layout in layouts:
        own, other = overlaps if layout["source"] == free[0] else overlaps[::-1]
        if "weight" not in layout and own > max(0.3, 1.5 * other):
            return layout
    return {}


def holds_timestamps(column: pd.Series) -> bool:
    """Tell whether most cells are dates or Unix times."""
    return _mostly(_is_timestamp, set(as_text(sample_of(column, _SAMPLE_ROWS)).to_pylist()))


def _mostly(test: Callable[[str], bool], cells: set[str]) -> bool:
    return sum(map(test, cells)) >= len(cells) / 2


def _is_timestamp(cell: str) -> bool:
    if re.fullmatch(r"-?\d(\.\d*)?[eE][+-]?\d+", cell):  # as numpy.savetxt writes any number
        return abs(float(cell)) >= 1e7
    before_decimals = re.sub(r"^(-?\d*)[.,]\d+$", r"\1", cell)
    return is_value(cell) and len(before_decimals) >= 8


def _overlap(one: set[str], other: set[str]) -> float:
    return len(one & other) / len(one | other)
