"""Telling a file's format by its content, and naming those that we do not read."""

import re
from pathlib import PurePath

TABLE = "table"
_SAVE = "save the network as an edge list in CSV, or as GraphML or GEXF"
_BINARY = {
    rb"\x93NUMPY": "npy",
    rb"MATLAB 5\.0 MAT": "MATLAB",
    rb"(?s)PK\x03\x04.{26}[^\0]{1,200}?\.npy": "npz",
}
_TEXT = {
    r"(?s)<.*?(?<![^<:])graphml[\s/>]": "GraphML",
    r"(?s)<.*?(?<![^<:])gexf[\s/>]": "GEXF",
    r"(?i)(?>[%#].*\n\s*)*\*(network\b|vertices\s+\d)": "Pajek",
    r"""(?>(#.*|\w+\s+("[^"]*"|[\d.]+))\s+){0,20}graph\s*\[""": "GML",
}
_UNREAD_BINARY = {
    rb"MATLAB 7\.3 MAT": "a MATLAB 7.3 file; in MATLAB, save it again with the option -v7",
    rb"\x89HDF": "an HDF5 file; save its array with numpy.save",
    rb"\x80[\x02-\x05]": f"a pickle, which could run code when opened; {_SAVE}",
    rb"(RD[XAB][23]\n|X\n\0\0\0)": f"an R data file; {_SAVE}",
    rb"(?s).{257}ustar *\0": "a tar archive; unpack it, and give the folder",
    rb"(7z\xbc\xaf|Rar!\x1a)": "a 7z or RAR archive; unpack it, and give the folder",
    rb"(ARROW1|FEA1)\0": "a Feather file; save it as Parquet or CSV",
    rb"SQLite format 3": "an SQLite database; export its edges as CSV",
    rb"%PDF-": f"a PDF document; {_SAVE}",
    rb"(?s)PK\x03\x04.{26}mimetype": "an OpenDocument file; save it as xlsx or CSV",
}
_UNREAD_TEXT = {
    r"(?i)<(\?xml|!doctype|html)": f"XML or HTML, but neither GraphML nor GEXF; {_SAVE}",
    r"""(\[\s*)*\{\s*"[^"]*"\s*:|\[\s*\[""": f"JSON; {_SAVE}",
    r"(?i)(strict\s+)?(di)?graph\s+[^\n{,;]*\{": f"Graphviz DOT; {_SAVE}",
    r"%%MatrixMarket": "a Matrix Market file; save its matrix with scipy.sparse.save_npz",
    r"(?i)dl[\s,]+n[rm]?\s*=": f"UCINET DL; {_SAVE}",
    r"(?i)nodedef>": f"GDF; {_SAVE}",
    r"(?i)\*node (data|properties)|\*tie data": f"NetDraw VNA; {_SAVE}",
    r"\(tlp ": f"Tulip TLP; {_SAVE}",
    r"LEDA\.GRAPH": f"LEDA; {_SAVE}",
}
_BY_SUFFIX = {
    ".graphml": "GraphML",
    ".gexf": "GEXF",
    ".npy": "npy",
    ".npz": "npz",
}


def detect(data: bytes, name: str) -> str:
    """Return the name of a format that we read; for any other, raise a ValueError that names it."""
    head = data[:8192]
    # Without its zero bytes and its mark, UTF-16 or UTF-32 reads as ASCII.
    text = head.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n").lstrip()
    suffix = PurePath(name).suffix.lower()
    known = _first(_BINARY, head) or _first(_TEXT, text)
    unread = _first(_UNREAD_BINARY, head) or _first(_UNREAD_TEXT, text)
    if unread and (not known or "tar archive" in unread):
        kind, _, remedy = unread.partition("; ")
        raise ValueError(f"this is {kind}, and sdcd does not read that format; {remedy}")
    if suffix == ".mat" and b"\0" in head:  # version 4 has no signature
        return "MATLAB"
    return known or _BY_SUFFIX.get(suffix, TABLE)


def _first(patterns: dict, content: str | bytes) -> str | None:
    return next((name for pattern, name in patterns.items() if re.match(pattern, content)), None)
