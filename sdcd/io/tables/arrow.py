"""Parquet files, and the tables of polars, DuckDB and others, which all come through Arrow."""

import json
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sdcd.io.limits import check_memory


@runtime_checkable
class ArrowStream(Protocol):
    """A table that offers Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def read_stream(stream: ArrowStream) -> pd.DataFrame:
    """Return the table, with its rows numbered from 1."""
    try:
        return _to_frame(pa.RecordBatchReader.from_stream(stream).read_all())
    except (pa.ArrowException, OSError) as error:
        raise ValueError(
            f"this {type(stream).__name__} cannot be read as a table ({error}); give a table "
            "with a row for each edge"
        ) from error


def read_parquet(data: bytes) -> pd.DataFrame:
    """Return the file's table, with its rows numbered from 1."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        check_memory(n_rows=file.metadata.num_rows)
        return _to_frame(file.read())
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({error}); write it again") from error


def _to_frame(table: pa.Table) -> pd.DataFrame:
    plain = pa.table(list(map(_plain, table.columns)), names=table.column_names)
    frame = plain.to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True)
    for at, field in enumerate(table.schema):
        if frequency := _period_frequency(field):
            frame.isetitem(at, _period_starts(table.column(at), frequency))
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return frame.drop(columns="__index_level_0__", errors="ignore")


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Give all text the type that a text file's has. pandas can do little with polars' views."""
    kind = column.type
    if pa.types.is_dictionary(kind) and _is_text(kind.value_type):
        column = column.cast(pa.dictionary(kind.index_type, pa.large_string()))
    elif pa.types.is_large_list(kind) and _is_text(kind.value_type):
        return column.cast(pa.large_list(pa.large_string()))
    elif not _is_text(kind):
        return column
    return pc.utf8_trim_whitespace(column.cast(pa.large_string()))


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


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
