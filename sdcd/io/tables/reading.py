"""Any supported file as one table whose rows remember where they came from."""

import json
import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sdcd.io.limits import check_memory
from sdcd.io.paths import expand_home
from sdcd.io.tables.decoding import read_bytes, to_utf8
from sdcd.io.tables.delimited import read_delimited
from sdcd.warning import option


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
        raise ValueError(f"{option('sheet', sheet)} applies only to xlsx files; leave it out")
    if data.startswith(b"PAR1") and b"\0" in data:
        return _read_parquet(data)
    data = to_utf8(data, encoding)
    return read_delimited(data, delimiter, skip)


def _read_parquet(data: bytes) -> pd.DataFrame:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        check_memory(n_rows=file.metadata.num_rows)
        columns = file.read()
        table = columns.to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True)
        for at, field in enumerate(columns.schema):
            if frequency := _period_frequency(field):
                table.isetitem(at, _period_starts(columns.column(at), frequency))
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({error}); write it again") from error
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table.drop(columns="__index_level_0__", errors="ignore")


def _period_frequency(field: pa.Field) -> str | None:
    """A period is stored as its number. Arrow knows the type only once pandas has used it."""
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return field.type.freq
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    return None


def _period_starts(column: pa.ChunkedArray, frequency: str) -> np.ndarray:
    numbers = column.combine_chunks()
    numbers = getattr(numbers, "storage", numbers).fill_null(pd.NaT.value)
    return pd.PeriodIndex.from_ordinals(numbers.to_numpy(), freq=frequency).start_time.to_numpy()
