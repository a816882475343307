"""From the bytes of a file, however compressed and encoded, to UTF-8 text."""

import codecs
import io
import re
from pathlib import Path

import numpy as np
from charset_normalizer import CharsetMatch, from_bytes
from xopen import xopen

from sdcd.io.damage import unless_damaged
from sdcd.io.limits import check_memory
from sdcd.io.tables.datasets import is_dataset, read_dataset
from sdcd.warning import option, warn

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "utf_16_le", "utf_16_be"]  # likeliest first
_BLOCK, _CACHED = 1 << 24, 1 << 17


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if its first bytes say that it is compressed."""
    if is_dataset(path):
        return read_dataset(path)
    check_memory(n_characters=path.stat().st_size)
    return unpack(path.read_bytes())


def unpack(data: bytes) -> bytes:
    """Undo gzip, bzip2, xz or Zstandard; return other content as it is."""
    blocks = []
    with unless_damaged("compressed file"), xopen(io.BytesIO(data), "rb", threads=0) as stream:
        while block := stream.read(max(_BLOCK, len(data))):
            blocks.append(block)
            check_memory(n_characters=sum(map(len, blocks)))
    return b"".join(blocks)


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Return text as UTF-8 with Unix line ends. ``encoding`` is for text that is not Unicode."""
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError as error:
        raise ValueError(
            f"{option('encoding', encoding)} is unknown; try utf-8 or cp1252"
        ) from error
    # The library ranks by likeness to prose, which names lack, so it only says what can be read.
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=100, preemptive_behaviour=False)
    match = min(filter(_is_text, matches), key=lambda x: _ENCODINGS.index(x.encoding), default=None)
    if match is None or match.encoding == "cp1252":
        data = _in_code_page(data, encoding).encode()
    elif match.encoding != "utf_8":
        data = str(match).encode()
    if b"\xef" in data:  # files joined end to end have byte-order marks in the middle too
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        has_lone_returns = count_bytes(data, b"\r") > count_bytes(data, b"\r\n")
        data = re.sub(rb"\r\n?", b"\n", data) if has_lone_returns else data.replace(b"\r", b"")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def count_bytes(text: bytes, wanted: bytes) -> int:
    """Count a byte, or a pair of bytes. `bytes.count` takes a third of the time of parsing."""
    characters, count = np.frombuffer(text, np.uint8), 0
    for start in range(0, len(text), _CACHED):
        last = characters[start + len(wanted) - 1 :][:_CACHED]
        first = characters[start:][: len(last)]
        count += int(np.count_nonzero((first == wanted[0]) & (last == wanted[-1])))
    return count


def _is_text(match: CharsetMatch) -> bool:
    """UTF-16 read as anything else is full of zeros; anything else read as it has no lines."""
    text, is_unmarked = str(match), match.encoding in ("utf_16_le", "utf_16_be")
    return "\0" not in text[:4096] and not (is_unmarked and "\n" not in text)


def _in_code_page(data: bytes, encoding: str | None) -> str:
    if encoding is None and b"\0" in data[:4096]:
        raise ValueError("this is not a text file; save the edges as CSV, xlsx or Parquet")
    # Windows-1252 would garble other scripts, and the names in damaged UTF-8.
    is_foreign = re.search(rb"[\x80-\xff]{4}", data) or not data.decode(errors="ignore").isascii()
    page = encoding or ("UTF-8" if is_foreign else "cp1252")
    try:
        text = data.decode(page)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(page, "replace").count("\n") + 1
        raise ValueError(
            f"line {line} is not valid {page} text; save the file as UTF-8, or name its code "
            f"page, as in {option('encoding', 'cp1251')}"
        ) from error
    if encoding is None and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        line = text.count("\n", 0, word.start()) + 1
        warn(
            f"the file is not UTF-8, so it was read as Windows-1252; if {word[0]!r} on line {line} "
            f"looks wrong, name its code page, as in {option('encoding', 'cp1250')}"
        )
    return text
