"""The file that `CommunityTracker.save` writes: a zip of JSON and numpy arrays."""

import datetime
import json
import os
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.live.stream import Live
from sdcd.saving import FORMAT_VERSION, STAMP
from sdcd.saving.live import arrays_of, header_of, live_of

_HEADER = "tracker.json"


def write(path: str | os.PathLike[str], live: Live, about: dict[str, Any]) -> None:
    """Store the state, and what the tracker adds ``about`` itself. The file is whole or absent."""
    arrays: dict[str, Any] = {}
    types = {}
    for name, pieces in arrays_of(live):
        # Narrow types shrink the file in a twentieth of the time that compression takes.
        arrays[name] = np.concatenate(pieces, dtype=narrowest_type(pieces), casting="unsafe")
        if (dtype := _common_type(pieces)) != arrays[name].dtype:
            types[name] = dtype.name
    text = json.dumps(_plain({**STAMP, "tracker": about, "types": types, **header_of(live)}))
    with atomic_path(expand_home(path)) as temporary:
        with temporary.open("wb") as file:
            np.savez(file, **arrays)
        with zipfile.ZipFile(temporary, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_HEADER, text)


def read(path: str | os.PathLike[str]) -> tuple[Live, dict[str, Any]]:
    """Return what `write` was given."""
    try:
        with zipfile.ZipFile(expand_home(path)) as archive:
            header = json.loads(archive.read(_HEADER), object_hook=_typed)
            version = header["format_version"]
            if version <= FORMAT_VERSION:
                arrays = {
                    name.removesuffix(".npy"): np.lib.format.read_array(
                        archive.open(name), allow_pickle=False
                    )
                    for name in archive.namelist()
                    if name.endswith(".npy")
                }
                for name, dtype in header.get("types", {}).items():
                    arrays[name] = arrays[name].astype(dtype)
                return live_of(header, arrays, version), header["tracker"]
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"{str(path)!r} is damaged, or was not written by CommunityTracker.save ({error}); "
            "restore a copy, or fit again"
        ) from error
    raise ValueError(f"{str(path)!r} has format {version}, from a later sdcd; upgrade sdcd")


def narrowest_type(pieces: Sequence[np.ndarray]) -> np.dtype:
    """Return the smallest integer type that holds all the values exactly, or else their own."""
    dtype, filled = _common_type(pieces), [piece for piece in pieces if piece.size]
    if dtype.kind not in "if" or not filled:
        return dtype
    low, high = np.min([x.min() for x in filled]), np.max([x.max() for x in filled])
    if not -(2**31) <= low <= high < 2**31:  # also if one is NaN
        return dtype
    narrow = np.min_scalar_type(min(int(low), -int(high) - 1) if low < 0 else int(high))
    is_exact = dtype.kind == "i" or all((x.astype(narrow) == x).all() for x in filled)
    return narrow if is_exact and narrow.itemsize < dtype.itemsize else dtype


def _common_type(pieces: Sequence[np.ndarray]) -> np.dtype:
    return np.result_type(*{piece.dtype for piece in pieces})


def _plain(value: Any) -> Any:
    """Return a value as JSON holds it. What JSON lacks becomes ``{"$type": content}``."""
    if isinstance(value, np.datetime64):
        return {"$datetime64": str(value)}
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return value if set(map(type, value)) <= {str, int} else list(map(_plain, value))
    for kind in (tuple, frozenset):
        if isinstance(value, kind):
            return {f"${kind.__name__}": list(map(_plain, value))}
    if isinstance(value, pd.Timestamp):
        return {"$timestamp": value.isoformat()}
    if isinstance(value, datetime.date):
        return {"$datetime" if isinstance(value, datetime.datetime) else "$date": value.isoformat()}
    if isinstance(value, bytes):
        return {"$bytes": value.hex()}
    raise ValueError(
        f"cannot store {value!r}, a {type(value).__name__}; names and parameters must be text, "
        "numbers, dates or tuples of those"
    )


def _typed(found: dict[str, Any]) -> Any:
    makers: dict[str, Any] = {
        "$tuple": tuple,
        "$frozenset": frozenset,
        "$datetime64": np.datetime64,
        "$datetime": datetime.datetime.fromisoformat,
        "$timestamp": pd.Timestamp,
        "$date": datetime.date.fromisoformat,
        "$bytes": bytes.fromhex,
    }
    key = next(iter(found), "")
    return makers[key](found[key]) if key in makers else found
