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
    """Trim text as a file's is, and make DuckDB's infinite dates missing ones."""
    if pa.types.is_dictionary(column.type):
        values = _plain_type(column.type.value_type)
        column = column.cast(pa.dictionary(column.type.index_type, values)).cast(values)
    kind = _plain_type(column.type)
    column = column.cast(kind)
    if kind == pa.large_string():
        return pc.utf8_trim_whitespace(column)
    if pa.types.is_date32(kind) or pa.types.is_timestamp(kind):
        numbers = column.cast(pa.int32() if kind.bit_width == 32 else pa.int64())
        is_infinite = pc.equal(pc.abs(numbers), 2 ** (kind.bit_width - 1) - 1)
        return pc.if_else(is_infinite, pa.scalar(None, kind), column)
    return column


def _plain_type(kind: pa.DataType) -> pa.DataType:
    """Pandas can do little with the views in which polars keeps its text."""
    if kind in (pa.string(), pa.string_view()):
        return pa.large_string()
    if kind == pa.binary_view():
        return pa.large_binary()
    if isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return pa.large_list(_plain_type(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, _plain_type(field.type)) for field in kind])
    return kind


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
