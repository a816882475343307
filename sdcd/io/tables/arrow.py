"""Parquet files, and the tables of polars, DuckDB and others, which all come through Arrow."""

import uuid
from typing import Any, Protocol, runtime_checkable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sdcd.io.damage import unless_damaged
from sdcd.io.limits import check_memory

# No role can use these, and pandas fails on them, so they are read as empty columns.
_UNUSABLE = (pa.MapType, pa.UnionType, pa.ListViewType, pa.LargeListViewType)
# Arrow knows this type, and reads it from a file, only once pandas has used it.
_PERIOD = type(pa.array(pd.PeriodIndex([], freq="D").array).type)


@runtime_checkable
class ArrowStream(Protocol):
    """A table that offers Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def read_stream(stream: ArrowStream) -> pd.DataFrame:
    """Return the table, with its rows numbered from 1."""
    try:
        return _to_frame(pa.RecordBatchReader.from_stream(_exportable(stream)).read_all())
    except (pa.ArrowException, OSError) as error:
        raise ValueError(
            f"this {type(stream).__name__} cannot be read as a table ({error}); give a table "
            "with a row for each edge"
        ) from error


def read_parquet(data: bytes) -> pd.DataFrame:
    """Return the file's table, with its rows numbered from 1."""
    with unless_damaged("Parquet file"):
        # In nanoseconds, Spark's times would wrap round before 1677 and after 2262.
        file = pq.ParquetFile(pa.BufferReader(data), coerce_int96_timestamp_unit="us")
        check_memory(n_rows=file.metadata.num_rows)
        return _to_frame(file.read())


def _exportable(table: Any) -> ArrowStream:
    """Polars has types that Arrow lacks. Wide integers become text; the others, empty."""
    if not type(table).__module__.startswith("polars.dataframe"):
        return table
    columns = []
    for column in table.get_columns():
        if str(column.dtype) in ("Int128", "UInt128"):
            column = column.cast(str)
        elif "Int128" in str(column.dtype) or column.dtype.is_object():
            column = column.is_null().cast(str).clear(len(column))
        columns.append(column)
    return type(table)(columns)


def _to_frame(table: pa.Table) -> pd.DataFrame:
    plain = pa.table(list(map(_plain, table.columns)), names=table.column_names)
    frame = plain.to_pandas(types_mapper=_pandas_type, ignore_metadata=True)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return frame.drop(columns="__index_level_0__", errors="ignore")


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Trim text as a file's is, spell out UUIDs, and make DuckDB's infinite dates missing ones."""
    if column.type == pa.uuid():
        ids = column.combine_chunks().storage.dictionary_encode()
        texts = [str(uuid.UUID(bytes=one)) for one in ids.dictionary.to_pylist()]
        return pa.chunked_array([pa.array(texts, pa.large_string()).take(ids.indices)])
    if pa.types.is_run_end_encoded(column.type):
        column = pc.run_end_decode(column)
    if isinstance(column.type, _UNUSABLE) or pa.types.is_interval(column.type):
        return pa.chunked_array([pa.nulls(len(column))])
    if pa.types.is_dictionary(column.type):
        coded = _plain_type(column.type)
        column = column.cast(coded).cast(coded.value_type)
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
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, _plain_type(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, _plain_type(field.type)) for field in kind])
    return kind


def _pandas_type(kind: pa.DataType) -> pd.ArrowDtype | None:
    return None if isinstance(kind, _PERIOD) else pd.ArrowDtype(kind)
