"""Cells that list several names: a paper's authors, or the recipients of a mail."""

import ast
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sdcd.io.tables.cells import as_text, holds_any, is_numeric
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.warning import warn

_GROUP = "\0group"
_MARKS = b";", b"|", b"\n", b",", b" and ", b"["
_BRACKETED = re.compile(r"\[.*\]|\{.*\}")
# In "Lee, A. B., Chan, C., Jr.", only the second comma separates two people.
_COMMA = r",(?!\s*(?:(?:[A-Z]\.[ -]?)+|[JS]r\.?)\s*(?:,|$))"
_SAMPLE_ROWS = 1000


def unfold_lists(table: EdgeTable) -> EdgeTable:
    """Repeat a row for each of the names that one of its cells lists."""
    if table.nodes is not None:  # a graph file lists its nodes itself
        return table
    rows, positions = table.rows, table.positions

    def besides(role: str) -> dict[str, Any]:
        others = {name: rows.iloc[:, at] for name, at in positions.items() if name != role}
        return others if table.file_times is None else others | {"time": rows.index.codes[0]}

    if "node" in positions and positions["node"] == positions["group"]:
        groups = _name_groups(rows.iloc[:, positions["node"]], besides("node")["time"])
        rows, positions = rows.assign(**{_GROUP: groups}), positions | {"group": rows.shape[1]}
    for role in ("source", "target", "node"):
        if role in positions:
            names = _split(role, rows.iloc[:, positions[role]], besides(role), table.cell_forms)
            if names is not None:
                rows = rows.iloc[names.index].copy()
                rows.isetitem(positions[role], names.array)
    return replace(table, rows=rows, positions=positions)


def _name_groups(lists: pd.Series, times: Any) -> list[str]:
    """Call a group by its list, with a count for those of one time that have the same."""
    texts = pd.Series(list(map(str, lists.tolist())))
    counts = texts.groupby([texts, pd.factorize(times)[0]]).cumcount() + 1
    return [f"{text} ({count})" for text, count in zip(texts, counts, strict=True)]


def _split(
    role: str, column: pd.Series, others: dict[str, Any], forms: dict[str, str]
) -> pd.Series | None:
    """Return a name for each member of each cell, indexed by the cell's position.

    Return None if the cells are names. ``others`` holds, by role, what else the rows say.
    ``forms`` has the separator that earlier files settled, and otherwise gets this one's.
    """
    if _holds_lists(column):
        return _one_name_each([list(x) if _is_list(x) else [x] for x in column.tolist()], column)
    if is_numeric(column) or not holds_any(as_text(column), *_MARKS):
        return None
    cells = pc.unique(as_text(column)).to_pylist()
    found = _separator(cells)
    if (mark := forms.get(role) or found) is None:
        return None
    if found not in (None, mark, ",", "and"):  # which may be part of a name
        warn(
            f"column {column.name!r} was split at {mark!r}, as in the earlier files, and not at "
            f"{found!r}; if that separates names, write the lists as before"
        )
    members = {cell: [x for x in map(_clean, _parts(cell, mark)) if x] for cell in cells}
    lists = [cell for cell in cells if members[cell] != [cell]]
    if not lists:
        return None
    longest = max(lists, key=lambda cell: len(members[cell]))
    if role == "node":
        is_likely = _are_groups_single_rows(others)
    else:
        is_likely = _are_members_known(members, lists, others)
    # "Lee, Ann" is one name, and so is "Trinidad and Tobago".
    is_clear = mark not in (",", "and") or len(members[longest]) > 2
    is_clear |= mark == "and" and role == "node"
    if forms.setdefault(role, mark if is_likely and is_clear else ""):
        warn(
            f"column {column.name!r} was read as lists of names: {longest[:60]!r} holds "
            f"{len(members[longest])}; if it is one name, write it without {mark!r}"
        )
        return _one_name_each([members[cell] for cell in as_text(column).to_pylist()], column)
    if mark in ";|" or (is_likely and role == "node"):
        warn(
            f"{longest[:60]!r} in column {column.name!r} was read as one name; if it lists "
            "several, give each a row of its own"
        )
    return None


def looks_listed(column: pd.Series) -> bool:
    """Tell whether many of the first cells seem to list several names."""
    if _holds_lists(column):
        return True
    cells = [str(cell) for cell in column.iloc[:_SAMPLE_ROWS].tolist()]
    if (mark := _separator(cells)) is None:
        return False
    sizes = np.array([len(_parts(cell, mark)) for cell in cells])
    return bool(np.mean(sizes > (2 if mark == "," else 1)) >= 0.25)


def split_lists(cells: list[str]) -> list[list[str]] | None:
    """Return the distinct items of each cell, if many cells list several."""
    if not looks_listed(pd.Series(cells, dtype=object)) or (mark := _separator(cells)) == "and":
        return None  # "Research and Development" is one value
    return [sorted(set(map(_clean, _parts(cell, mark or ""))) - {""}) for cell in cells]


def _holds_lists(column: pd.Series) -> bool:
    """Tell whether the cells are Arrow's or Python's own lists."""
    if isinstance(column.dtype, pd.ArrowDtype):
        return isinstance(column.dtype.pyarrow_dtype, pa.ListType | pa.LargeListType)
    return column.dtype == object and any(map(_is_list, column.iloc[:_SAMPLE_ROWS]))


def _is_list(cell: object) -> bool:
    return isinstance(cell, list | set | np.ndarray)


def _one_name_each(members: list[list[Any]], column: pd.Series) -> pd.Series:
    """A cell that lists nobody keeps its row, which is then a bad one."""
    names = pd.Series(members, name=column.name, dtype=object).explode()
    return names.convert_dtypes()


def _clean(name: object) -> str:
    return str(name).strip()


def _separator(cells: list[str]) -> str | None:
    """Return the strongest separator in the cells."""
    if 2 * sum(bool(_BRACKETED.fullmatch(cell)) for cell in cells) > len(cells):
        is_literal = any("," in cell or cell[:2] in ("['", '["') for cell in cells)
        return "[]" if is_literal else None
    for mark in (";", "|", "\n"):
        if any(mark in cell for cell in cells):
            return mark
    joined = [cell for cell in cells if " and " in cell]
    if any("," in cell.rpartition(" and ")[2] for cell in joined):  # BibTeX: Lee, Ann and Chan, Bo
        return "and"
    if any("," in cell for cell in cells):
        return ","
    return "and" if joined else None


def _parts(cell: str, mark: str) -> list[Any]:
    if mark == "[]":
        return _split_literal(cell)
    if mark == ",":
        return re.split(f",? and |{_COMMA}", cell)
    return cell.split(" and " if mark == "and" else mark)


def _split_literal(cell: str) -> list[Any]:
    """Split a list as Python, JSON or SQL writes it."""
    if not _BRACKETED.fullmatch(cell):
        return [cell]
    try:
        return list(ast.literal_eval(f"[{cell[1:-1]}]"))
    except (ValueError, SyntaxError):
        return [name.strip(" \"'") for name in cell[1:-1].split(",")]


def _are_groups_single_rows(others: dict[str, Any]) -> bool:
    """In a table of memberships, most rows share their group with another row."""
    codes = {role: pd.factorize(others[role])[0] for role in ("group", "time") if role in others}
    return bool(pd.DataFrame(codes).duplicated(keep=False).mean() < 0.5)


def _are_members_known(
    members: dict[str, list[str]], lists: list[str], others: dict[str, Any]
) -> bool:
    """Tell whether most listed names also fill a cell on their own, or are all addresses."""
    listed = {name for cell in lists for name in members[cell]}
    if all("@" in name for name in listed):
        return True
    alone = set(members)
    for role in others.keys() & {"source", "target"}:
        alone.update(pc.unique(as_text(others[role])).to_pylist())
    return 2 * len(listed & alone) >= len(listed)
