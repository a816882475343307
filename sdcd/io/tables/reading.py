"""Any supported file as one table whose rows remember where they came from."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sdcd.io.paths import expand_home
from sdcd.io.tables.arrow import read_parquet
from sdcd.io.tables.decoding import read_bytes, to_utf8
from sdcd.io.tables.delimited import split_text, warn_of_marked_rows
from sdcd.io.tables.header import is_usual_header
from sdcd.io.tables.matrices import Matrix, read_matrix
from sdcd.io.tables.names import ALL_ROLES
from sdcd.io.tables.records import Sheet, build_table
from sdcd.warning import option, warn


def read_table(
    path: str | os.PathLike[str],
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read every column of a text, xlsx or Parquet file, whichever its content shows it to be.

    Returns
    -------
    DataFrame
        Cells are trimmed text, except that Parquet keeps its types. The index holds line
        numbers, so `read_edges` can still name a bad line after rows have been filtered. The
        columns of a file without a header are the integers 1, 2, ...
    """
    data = read_bytes(expand_home(path))
    sheets = open_sheets(data, delimiter, encoding, sheet)
    return read_parquet(data) if sheets is None else _table(sheets, skip=False)


def parse_table_or_matrices(
    data: bytes, options: Mapping[str, Any]
) -> pd.DataFrame | dict[str, Matrix]:
    """Return the table or, if no column is named and it holds those, each sheet's matrix."""
    sheets = open_sheets(data, options["delimiter"], options["encoding"], options["sheet"])
    if sheets is None:
        return read_parquet(data)
    matrices, others = dict[str, Matrix](), list[Sheet]()
    is_list = any(options[role] for role in ALL_ROLES)
    for sheet in sheets:
        matrix = None if is_list else read_matrix(sheet, options["decimal"], options["bipartite"])
        if matrix is None:
            others.append(sheet)
        else:
            matrices[sheet.name or ""] = matrix
    if not matrices or any(map(_has_usual_header, others)):
        return _table(others, options["bad_rows"] == "skip")
    if others:
        warn(f"left out {len(others)} sheet(s) without a matrix, such as {others[0].name!r}")
    return matrices


def open_sheets(
    data: bytes, delimiter: str | None, encoding: str | None, sheet: str | None
) -> list[Sheet] | None:
    """Return the rows of text or of a workbook, or None for Parquet."""
    if data.startswith(b"PK\x03\x04"):
        from sdcd.io.tables.workbook import open_workbook  # openpyxl is slow to import

        return open_workbook(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or password-protected workbook; save it as xlsx or CSV")
    if sheet is not None:
        raise ValueError(f"{option('sheet', sheet)} applies only to xlsx files; leave it out")
    if data.startswith(b"PAR1") and b"\0" in data:
        return None
    return [split_text(to_utf8(data, encoding), delimiter)]


def _table(sheets: list[Sheet], skip: bool) -> pd.DataFrame:
    likely = list(filter(_has_usual_header, sheets)) or sheets
    if len(likely) > 1:
        choices = " or ".join(option("sheet", sheet.name) for sheet in likely)
        raise ValueError(f"the edges could be on several sheets; choose {choices}")
    table = build_table(likely[0], skip)
    if likely[0].name is None:
        warn_of_marked_rows(table)
    return table


def _has_usual_header(sheet: Sheet) -> bool:
    return any(map(is_usual_header, sheet.top))
