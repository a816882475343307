"""Folders that Spark, Dask and others write in place of one Parquet file."""

import re
import zipfile
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from sdcd.io.damage import unless_damaged
from sdcd.io.limits import check_memory

_SIGN = re.compile(r"_SUCCESS|_(common_)?metadata|_delta_log")
_PART = re.compile(r"part[-.]\d.*")
_Folder = TypeVar("_Folder", Path, zipfile.Path)


def is_dataset(folder: _Folder) -> bool:
    """Tell whether a folder's Parquet files are parts of one table, and not a snapshot each."""
    if not folder.is_dir():
        return False
    names = [path.name for path in folder.iterdir()]
    is_marked = any(_SIGN.fullmatch(name) or _PART.fullmatch(name) for name in names)
    is_partitioned = any("=" in name and (folder / name).is_dir() for name in names)
    return (is_marked or is_partitioned) and bool(_parts(folder))


def read_dataset(folder: Path) -> bytes:
    """Return the parts as one Parquet file, in which a subfolder's ``key=value`` is a column."""
    from pyarrow import dataset  # slow to import

    if (folder / "_delta_log").exists():
        raise ValueError("a Delta table keeps its deleted rows too; export it as plain Parquet")
    parts, joined = _parts(folder), pa.BufferOutputStream()
    keys = {name.partition("=")[0] for name in parts[0].parent.relative_to(folder).parts}
    with unless_damaged("folder of Parquet parts"):
        # In nanoseconds, Spark's times would wrap round.
        parquet = dataset.ParquetFileFormat(coerce_int96_timestamp_unit="us")
        table = dataset.dataset(list(map(str, parts)), format=parquet)
        if not keys.issubset(table.schema.names):  # polars writes them into the files too
            layout = {"partitioning": "hive", "partition_base_dir": str(folder)}
            table = dataset.dataset(table.files, format=parquet, **layout)
        check_memory(n_rows=table.count_rows())
        pq.write_table(table.to_table(), joined)
    return joined.getvalue().to_pybytes()


def _parts(folder: _Folder) -> list[_Folder]:
    parts = []
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if path.is_dir() and "=" in path.name:
            parts += _parts(path)
        elif path.suffix in (".parquet", ".parq", ".pq") and path.name[0] not in "._":
            parts.append(path)
    return parts
