"""Any supported file as one table whose rows remember where they came from."""

import os

import pandas as pd

from sdcd.io.paths import expand_home
from sdcd.io.tables.arrow import read_parquet
from sdcd.io.tables.decoding import read_bytes, to_utf8
from sdcd.io.tables.delimited import read_delimited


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
    return parse_table(read_bytes(expand_home(path)), delimiter, encoding, sheet)


def parse_table(
    data: bytes, delimiter: str | None, encoding: str | None, sheet: str | None, skip: bool = False
) -> pd.DataFrame:
    """Read a file's content as `read_table` does; ``skip`` leaves out rows of the wrong length."""
    if data.startswith(b"PK\x03\x04"):
        from sdcd.io.tables.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(data, sheet, skip)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or password-protected workbook; save it as xlsx or CSV")
    if sheet is not None:
        raise ValueError(f"sheet={sheet!r} applies only to xlsx files; leave it out")
    if data.startswith(b"PAR1") and b"\0" in data:
        return read_parquet(data)
    data = to_utf8(data, encoding)
    return read_delimited(data, delimiter, skip)
