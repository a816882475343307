"""From the bytes of a file, however compressed and encoded, to UTF-8 text."""

import codecs
import io
import re
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes
from charset_normalizer.utils import iana_name
from xopen import xopen

from sdcd.io.damage import unless_damaged
from sdcd.io.limits import check_memory
from sdcd.io.tables.datasets import is_dataset, read_dataset
from sdcd.warning import option, warn

_UNICODE, _UNMARKED = ["utf_8", "utf_16", "utf_32"], ["utf_16_le", "utf_16_be"]
# Windows-1252 would garble a word of another script, and the letters of damaged UTF-8.
_NOT_WESTERN = rb"[\x80-\xff]{4}|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}"
_BLOCK = 1 << 24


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
    """Return text as UTF-8. ``encoding`` is for text that is not Unicode."""
    try:
        code_page = iana_name(codecs.lookup(encoding or "cp1252").name, strict=False)
    except LookupError as error:
        raise ValueError(
            f"{option('encoding', encoding)} is unknown; try utf-8 or cp1252"
        ) from error
    encodings = [*_UNICODE, code_page, *_UNMARKED]
    # The library ranks by likeness to prose, which names lack, so our order decides.
    matches = from_bytes(data, cp_isolation=encodings, threshold=100, preemptive_behaviour=False)
    match = min(filter(_is_text, matches), key=lambda x: encodings.index(x.encoding), default=None)
    is_assumed = match is not None and match.encoding == "cp1252" and encoding is None
    if match is None or (is_assumed and re.search(_NOT_WESTERN, data)):
        text = data.decode(encoding or "utf-8", "replace")
        line = re.split("[\0\ufffd]", text, maxsplit=1)[0].count("\n") + 1
        raise ValueError(
            f"line {line} is not valid {encoding or 'UTF-8'} text; save the file as UTF-8, or name "
            f"its code page, as in {option('encoding', 'cp1251')}; if it is not a text file, save "
            "the edges as CSV, xlsx or Parquet"
        )
    if is_assumed and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text := str(match))):
        line = text.count("\n", 0, word.start()) + 1
        warn(
            f"the file is not UTF-8, so it was read as Windows-1252; if {word[0]!r} on line {line} "
            f"looks wrong, name its code page, as in {option('encoding', 'cp1250')}"
        )
    return data if match.encoding == "utf_8" else str(match).encode()


def _is_text(match: CharsetMatch) -> bool:
    """UTF-16 read as anything else is full of zeros; anything else read as it has no lines."""
    return "\0" not in str(match)[:4096] and (match.encoding not in _UNMARKED or "\n" in str(match))
