"""Excel workbooks."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa

from sdcd.io.damage import unless_damaged
from sdcd.io.files import open_archive
from sdcd.io.tables.records import SAMPLE_ROWS, Batch, Sheet, trimmed
from sdcd.warning import option


def open_workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    """Return the wanted sheet, or else all that are filled, as text with its row numbers."""
    if "[Content_Types].xml" not in open_archive(data).namelist():
        raise ValueError("this is a zip archive or a damaged workbook; unpack it, or save it again")
    sheets = {}
    with _parsing():
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for page in book.worksheets:
            top = [list(map(str.strip, row)) for _, row in islice(_rows(page), SAMPLE_ROWS)]
            sheets[page.title] = Sheet(top, _batches(page), page.title, notes={"sheet": page.title})
    if not sheets:
        raise ValueError("this is a damaged workbook, without a sheet; save it again")
    if wanted is None:
        return [sheet for sheet in sheets.values() if sheet.top] or list(sheets.values())[:1]
    if wanted not in sheets:
        raise ValueError(f"{option('sheet', wanted)} is not in the workbook; it has {list(sheets)}")
    return [sheets[wanted]]


def _batches(page: Any) -> Iterator[Batch]:
    with _parsing():
        rows = dict(_rows(page))
    columns = zip_longest(*rows.values(), fillvalue="")
    texts = [pa.chunked_array([column], pa.large_string()) for column in columns]
    yield from trimmed([Batch(texts, np.array(list(rows)))])


@contextmanager
def _parsing() -> Iterator[None]:
    """A sheet is parsed only as its rows are read, and openpyxl passes on its parsers' errors."""
    with unless_damaged("workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we ignore
        yield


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
    if isinstance(value, datetime.timedelta):
        return str(pd.Timedelta(value))  # with its days, or it would pass for a time of day
    if type(value) in (int, float) and value == int(value) and abs(value) < 2**53:
        # Excel keeps 007 as the number 7 with the format 000.
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 1
        return f"{int(value):0{digits}d}"
    return "" if value is None else str(value)
