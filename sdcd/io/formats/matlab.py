"""MATLAB's .mat files, up to version 7."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from sdcd.io.limits import check_unpacked
from sdcd.warning import warn

_HEADER, _COMPRESSED = 128, 15


def read(data: bytes) -> dict[str, Any]:
    """Return the variables by name, with a struct's fields as ``name.field``."""
    check_unpacked(_unpacked_size(data))
    flat, faults = {}, []
    for number, file in enumerate(_one_variable_each(data), 1):
        try:
            for name, value in loadmat(io.BytesIO(file)).items():
                if not name.startswith("__"):
                    flat.update(_flatten(name, value))
        except MemoryError:
            raise
        except Exception as error:  # scipy passes on whatever its parser raises
            faults.append(f"{_name(file) or f'variable {number}'}: {error}")
    if faults and not flat:
        raise ValueError(f"the MATLAB file is damaged ({faults[0]}); save it again")
    for fault in faults:
        warn(f"left out a variable that cannot be read ({fault}); if you need it, save it again")
    return flat


def _tag(data: bytes) -> struct.Struct:
    return struct.Struct("<II" if data[126:128] == b"IM" else ">II")


def _elements(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield the type of each variable's element, and where it starts and ends."""
    tag, start = _tag(data), _HEADER
    while data.startswith(b"MATLAB") and start + tag.size <= len(data):
        kind, size = tag.unpack_from(data, start)
        end = start + tag.size + size
        if end > len(data) or not size:  # nothing after this could be found
            raise ValueError("the MATLAB file is damaged or cut short; copy or save it again")
        yield kind, start, end
        start = end


def _one_variable_each(data: bytes) -> Iterator[bytes]:
    """Yield a file for each variable, since scipy gives up at the first that it cannot read."""
    elements = list(_elements(data))
    if not elements:  # version 4, which holds only matrices
        yield data
    for _, start, end in elements:
        yield data[:_HEADER] + data[start:end]


def _name(file: bytes) -> str | None:
    with suppress(Exception):
        return repr(whosmat(io.BytesIO(file))[0][0])
    return None


def _unpacked_size(data: bytes) -> int:
    """Add up what the compressed variables declare, unpacking only their first bytes."""
    tag, total = _tag(data), 0
    for kind, start, _ in _elements(data):
        if kind == _COMPRESSED:
            head = data[start + tag.size : start + 4096]
            with suppress(zlib.error, struct.error):  # loadmat will say so
                total += tag.unpack(zlib.decompressobj().decompress(head, tag.size))[1]
    return total


def _flatten(name: str, value: Any) -> dict[str, Any]:
    if sparse.issparse(value):
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        return {name: value}
    if isinstance(value, MatlabOpaque):
        warn(
            "left out a MATLAB object, such as a string, datetime or table; if it holds the names "
            "or times, save them with cellstr or as numbers"
        )
        return {}
    if isinstance(value, MatlabFunction) or not isinstance(value, np.ndarray):
        return {}  # scipy fills an empty struct with None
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
