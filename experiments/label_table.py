"""A file of true labels as a table with the columns ``node`` and ``community``."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from sdcd.io.decoding import read_bytes, to_utf8
from sdcd.io.delimited import read_delimited
from sdcd.io.names import plain
from sdcd.io.table import expand_home, read_table

_USUAL_NAMES = {
    "node": ("node", "id", "name"),
    "community": ("community", "label", "class", "group", "cluster"),
}
# The text reader is sure of a header only if it has an edge list's names. Otherwise it takes the
# rows above the first number for a title, and a table of labels may well have such rows.
_AS_EDGES = {"node": "source(node)", "community": "target(community)"}
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")


def read_label_table(path: str) -> pd.DataFrame:
    """Read any file that `read_table` can, and keep its further columns."""
    data = read_bytes(expand_home(path))
    if data.startswith(_NOT_TEXT):
        table = read_table(path)
    else:
        first, newline, rest = to_utf8(data, None).partition(b"\n")
        table = read_delimited(_as_edge_header(first.decode()).encode() + newline + rest, None)
        table = table.rename(columns={alias: role for role, alias in _AS_EDGES.items()})
    found = _find(table.columns)
    for role, usual in _USUAL_NAMES.items():
        if role not in found:
            raise ValueError(f"it needs a header with a column called {' or '.join(usual)}")
    return table.set_axis(_renamed(table.columns, {at: role for role, at in found.items()}), axis=1)


def _as_edge_header(line: str) -> str:
    # A longer line of words is more likely a title.
    is_spaced = re.fullmatch(r" *\w+( +\w+){1,2} *", line)
    pieces = re.split(r"( +)" if is_spaced else r"([\t;|,])", line)
    found = _find(pieces)
    if len(found) < len(_USUAL_NAMES) or line.startswith(("#", "%")):
        return line
    return "".join(_renamed(pieces, {at: _AS_EDGES[role] for role, at in found.items()}))


def _find(names: Iterable[Any]) -> dict[str, int]:
    """Return the position of the likeliest name for each role that has one."""
    positions = {plain(name): at for at, name in enumerate(names)}
    return {
        role: positions[name]
        for role, usual in _USUAL_NAMES.items()
        for name in reversed(usual)
        if name in positions
    }


def _renamed(names: Iterable[Any], changes: dict[int, str]) -> list[Any]:
    return [changes.get(at, name) for at, name in enumerate(names)]
