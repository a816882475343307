"""MATLAB's .mat files, up to version 7."""

import io
import struct
import zlib
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from sdcd.io.limits import check_unpacked

_HEADER, _COMPRESSED = 128, 15


def read(data: bytes) -> dict[str, Any]:
    """Return the variables by name, with a struct's fields as ``name.field``."""
    check_unpacked(_unpacked_size(data))
    try:
        variables = loadmat(io.BytesIO(data))
        flat = {}
        for name, value in variables.items():
            if not name.startswith("__"):
                flat.update(_flatten(name, value))
    except Exception as error:  # scipy passes on whatever its parser raises
        raise ValueError(f"the MATLAB file is damaged ({error}); save it again") from error
    return flat


def _unpacked_size(data: bytes) -> int:
    """Add up what the compressed variables declare, unpacking only their first bytes."""
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    at, total = _HEADER, 0
    while data.startswith(b"MATLAB") and at + tag.size <= len(data):
        kind, size = tag.unpack_from(data, at)
        at += tag.size
        try:
            if kind == _COMPRESSED:
                total += tag.unpack(zlib.decompressobj().decompress(data[at : at + 4096], 8))[1]
        except (zlib.error, struct.error):
            break  # loadmat will say so
        at += size
    return total


def _flatten(name: str, value: Any) -> dict[str, Any]:
    if sparse.issparse(value):
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        return {name: value}
    if value.dtype.names and value.size == 1:
        fields = (_flatten(f"{name}.{key}", value[key].item()) for key in value.dtype.names)
        return {key: each for field in fields for key, each in field.items()}
    if value.dtype != object:
        return {name: np.char.strip(value) if value.dtype.kind == "U" else value}
    cells: list[Any] = [_flatten(name, cell).get(name) for cell in value.ravel()]
    if max(value.shape) < value.size or any(cell is None or type(cell) is list for cell in cells):
        return {}
    if all(cell.shape == (1,) and cell.dtype.kind == "U" for cell in cells):
        return {name: np.array([cell[0] for cell in cells])}
    return {name: cells}  # a cell array of snapshots, as GenLouvain takes them
