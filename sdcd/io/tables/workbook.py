"""Excel workbooks."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl
import pandas as pd

from sdcd.io.files import open_archive
from sdcd.io.tables.header import is_usual_header
from sdcd.io.tables.records import SAMPLE_ROWS, build_table, in_batches
from sdcd.warning import option


def read_workbook(data: bytes, sheet: str | None, skip: bool = False) -> pd.DataFrame:
    """Return one sheet as a table of text, indexed by the sheet's row numbers."""
    if "[Content_Types].xml" not in open_archive(data).namelist():
        raise ValueError("this is a zip archive or a damaged workbook; unpack it, or save it again")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not use
        with _unless_damaged():
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            samples = {
                page.title: [row for _, row in islice(_rows(page), SAMPLE_ROWS)]
                for page in book.worksheets
            }
        name = _choose_sheet(samples, sheet)
        with _unless_damaged():
            rows = list(_rows(book[name]))
    width = max((len(row) for _, row in rows), default=0)
    padded = ((line, row + [""] * (width - len(row))) for line, row in rows)
    table = build_table(in_batches(padded), allow_short_rows=True, skip=skip)
    table.attrs["sheet"] = name
    return table


@contextmanager
def _unless_damaged() -> Iterator[None]:
    """A sheet is parsed only as its rows are read, and openpyxl passes on its parsers' errors."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError("this is a damaged workbook; save it again as xlsx or CSV") from error


def _choose_sheet(samples: dict[str, list[list[str]]], sheet: str | None) -> str:
    if not samples:
        raise ValueError("this is a damaged workbook, without a sheet; save it again")
    if sheet is None:
        filled = [name for name, rows in samples.items() if rows] or list(samples)[:1]
        likely = [name for name in filled if any(map(is_usual_header, samples[name]))] or filled
        if len(likely) == 1:
            return likely[0]
        raise ValueError(
            f"the edges could be on any of {likely}; choose, as in {option('sheet', likely[0])}"
        )
    if sheet not in samples:
        raise ValueError(f"{option('sheet', sheet)} is not in the workbook; it has {list(samples)}")
    return sheet


def _rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # some programs store a wrong size, which would cut the sheet short
    for line, cells in enumerate(page.iter_rows(), 1):
        row = [_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            yield line, row


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if type(value) in (int, float) and value == int(value):
        # Excel keeps 007 as the number 7 with the format 000.
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 1
        return f"{int(value):0{digits}d}"
    return "" if value is None else str(value)
