"""Paths, folders and zip archives as one list of files."""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

from sdcd.io import limits
from sdcd.io.damage import unless_damaged
from sdcd.io.paths import expand_home
from sdcd.io.tables.datasets import is_dataset
from sdcd.io.tables.decoding import read_bytes, unpack
from sdcd.warning import warn

_CLUTTER = re.compile(
    r"(?i)(^|/)(\.[^/]|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$"
    r"|_SUCCESS$|_(common_)?metadata$|_(started|committed)_\d+$)"  # Spark's and Dask's
)
_DOCUMENT = re.compile(
    r"(?i)(^|/)(readme|licen[cs]e|citation)[^/]*$"
    r"|\.(md|rst|pdf|docx?|html?|png|jpe?g|svg|py|ipynb|r|m|sh|bib)$"
)
_BLOCK = 1 << 20


class File(NamedTuple):
    """A file on disk or in an archive."""

    name: str
    read: Callable[[], bytes]  # its content, unpacked


def natural_key(name: str) -> list[Any]:
    """Sort day9 before day10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [[int(part) if at % 2 else part for at, part in enumerate(parts)], name]


def list_files(paths: Iterable[str | os.PathLike[str]]) -> list[File]:
    """Return the files in the order given, with those of a folder or archive in natural order."""
    found: dict[Path, Path] = {}
    for given in map(expand_home, paths):
        for path in _in_folder(given) if given.is_dir() and not is_dataset(given) else [given]:
            if found.setdefault(path.resolve(), path) is not path:
                raise ValueError(f"{str(path)!r} is given twice; name each file once")
    _check_count(len(found))
    files = []
    for path in found.values():
        files += _in_archive(path) or [File(str(path), partial(read_bytes, path))]
    _check_count(len(files))
    return files


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before any error or warning."""
    try:
        with catch_warnings(record=True) as caught:
            simplefilter("always", UserWarning)
            yield
    except ValueError as error:
        raise ValueError(f"{name!r}: {error}") from error
    for warning in caught:
        warn(f"{name!r}: {warning.message}", warning.category)


def _check_count(count: int) -> None:
    if not count:
        raise ValueError("there are no files; give at least one path")
    if count > limits.MAX_FILES:
        raise ValueError(
            f"there are {count:,} files, and the limit is {limits.MAX_FILES:,}; join them into "
            "one table with a time column"
        )


def _data_files(names: list[str], container: Path) -> list[str]:
    names = sorted((name for name in names if not _CLUTTER.search(name)), key=natural_key)
    documents = [name for name in names if _DOCUMENT.search(name)]
    if len(documents) == len(names):
        raise ValueError(
            f"{str(container)!r} holds no data files (a folder's subfolders are not searched); "
            "name the files, or the folder that holds them"
        )
    if documents:
        warn(f"left out {len(documents)} file(s) that are not data, such as {documents[0]!r}")
    return [name for name in names if not _DOCUMENT.search(name)]


def _in_folder(folder: Path) -> list[Path]:
    names = [path.name for path in folder.iterdir() if not path.is_dir()]
    return [folder / name for name in _data_files(names, folder)]


def _in_archive(path: Path) -> list[File]:
    """Return nothing for other files, among them xlsx and npz, which are zip archives too."""
    if path.suffix.lower() in (".xlsx", ".xlsm", ".npz") or not path.is_file():
        return []
    with path.open("rb") as file:
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return []
    limits.check_memory(n_characters=path.stat().st_size)
    archive = open_archive(path.read_bytes())
    members = {
        PurePosixPath(x.filename).as_posix(): x for x in archive.infolist() if not x.is_dir()
    }
    is_arrays = path.suffix.lower() != ".zip" and all(name.endswith(".npy") for name in members)
    if is_arrays or {"[Content_Types].xml", "mimetype"} & set(members):
        return []
    if len(members) < sum(not member.is_dir() for member in archive.infolist()):
        raise ValueError(f"{str(path)!r} holds two files of one name; pack it again")
    tops = [x for x in zipfile.Path(archive).iterdir() if not _is_aside(x.at)]
    for folder in [zipfile.Path(archive), *(tops if len(tops) == 1 else [])]:
        if is_dataset(folder):
            return [File(str(path), partial(_extract_dataset, archive, folder.at))]
    return [
        File(f"{path}/{name}", partial(_extract, archive, members[name]))
        for name in _data_files(list(members), path)
    ]


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Open a zip archive, unless it would unpack to more than fits in memory."""
    with unless_damaged("workbook, zip archive or npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def _is_aside(name: str) -> bool:
    return bool(_CLUTTER.search(name) or _DOCUMENT.search(name))


def _extract_dataset(archive: zipfile.ZipFile, folder: str) -> bytes:
    with TemporaryDirectory() as scratch:
        with unless_damaged("zip archive"):
            archive.extractall(scratch)
        return read_bytes(Path(scratch, folder))


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise ValueError("the archive needs a password; unpack it, and give the folder")
    with unless_damaged("zip archive"), archive.open(member) as stream:
        data = b"".join(iter(partial(stream.read, _BLOCK), b""))  # ends at the declared size
    return unpack(data)
