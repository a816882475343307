"""From the bytes of a file, however compressed and encoded, to UTF-8 text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sdcd.io.limits import check_memory
from sdcd.warning import option, warn

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BLOCK = 1 << 24


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if its first bytes say that it is compressed."""
    check_memory(n_characters=path.stat().st_size)
    return unpack(path.read_bytes())


def unpack(data: bytes) -> bytes:
    """Undo gzip, bzip2 or xz; return other content as it is."""
    opener = next((each for magic, each in _COMPRESSIONS.items() if re.match(magic, data)), None)
    if opener is None:
        return data
    unpacked = io.BytesIO()
    try:
        with opener(io.BytesIO(data)) as stream:
            while unpacked.write(stream.read(_BLOCK)):
                check_memory(n_characters=unpacked.tell())
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"the compressed file is damaged or cut short ({error}); copy or download it again"
        ) from error
    return unpacked.getvalue()


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Return text as UTF-8 with Unix line ends and no byte-order mark."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if encoding is None and b"\0" in data[:4096]:
        raise ValueError("this is not a text file; save the edges as CSV, xlsx or Parquet")
    if encoding or not data.isascii():
        # Files joined end to end have marks in the middle too.
        data = _decode(data, encoding).encode().replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4096:2], data[1:4096:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 4 > 4 * low.count(0):
            return encoding
    return None


def _decode(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError as error:
        raise ValueError(
            f"{option('encoding', encoding)} is unknown; try utf-8 or cp1252"
        ) from error
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    if encoding is None and _looks_western(data):
        text = data.decode("cp1252")
        first = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
        warn(
            f"the file is not UTF-8, so it was read as Windows-1252; if {first and first[0]!r} on "
            f"line {line} looks wrong, name its code page, as in {option('encoding', 'cp1250')}"
        )
        return text
    raise ValueError(
        f"line {line} is not valid {encoding or 'UTF-8'} text; save the file as UTF-8, or name "
        f"its code page, as in {option('encoding', 'cp1251')}"
    )


def _looks_western(data: bytes) -> bool:
    """Other scripts give runs of high bytes, and damaged UTF-8 still has valid characters."""
    foreign = re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data)
    return not foreign and data.decode("utf-8", "ignore").isascii()
