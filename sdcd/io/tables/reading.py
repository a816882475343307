"""Any supported file as one table whose rows remember where they came from."""

import os

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sdcd.io.limits import check_memory
from sdcd.io.paths import expand_home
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
    data = read_bytes(expand_home(path))
    if data.startswith(b"PK\x03\x04"):
        from sdcd.io.tables.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or password-protected workbook; save it as xlsx or CSV")
    if sheet is not None:
        raise ValueError(f"sheet={sheet!r} applies only to xlsx files; leave it out")
    if data.startswith(b"PAR1") and b"\0" in data:
        return _read_parquet(data)
    data = to_utf8(data, encoding)
    return read_delimited(data, delimiter)


def _read_parquet(data: bytes) -> pd.DataFrame:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        check_memory(n_rows=file.metadata.num_rows)
        table = file.read().to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True)
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({error}); write it again") from error
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table.drop(columns="__index_level_0__", errors="ignore")
