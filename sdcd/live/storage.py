"""A tracker as one zip file of JSON and numpy arrays. ``docs/live.md`` describes the format."""

import datetime
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd import __version__
from sdcd.history.changes import Change
from sdcd.history.telling import Told
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.live.format_1 import Chronicle, migrate
from sdcd.live.snapshots import Snapshot
from sdcd.live.state import Live, LiveSide, Memory, Placed, Row

FORMAT_VERSION = 2
_FORMAT, _HEADER = "sdcd tracker", "tracker.json"
_EVENT = (
    "snapshot",
    "kind",
    "sources",
    "targets",
    "size",
    "confidence",
    "earliest",
    "latest",
    "is_silent",
)
_MEMORY = ("ids", "shares", "clock", "source", "last_seen")
_CSR = ("data", "indices", "indptr")


def write(path: str | os.PathLike[str], live: Live, about: dict[str, Any]) -> None:
    """Store the state, and what the tracker adds ``about`` itself. The file is whole or absent."""
    header = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "sdcd_version": __version__,
        "tracker": about,
        "names": live.history.names,
        "n_views": live.history.n_views,
        "events": [[_fields(change) for change in side.told.events] for side in live.sides],
        "backgrounds": [side.background for side in live.sides],
        **{key: getattr(live, key) for key in ("seed", "learned", "counts", "clock", "n_fitted")},
    }
    text = json.dumps(_plain(header))
    with (
        atomic_path(expand_home(path)) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(_HEADER, text)
        for name, array in _arrays(live):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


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
                return _live(header, arrays), header["tracker"]
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"{str(path)!r} is damaged, or was not written by CommunityTracker.save ({error}); "
            "restore a copy, or fit again"
        ) from error
    raise ValueError(f"{str(path)!r} has format {version}, from a later sdcd; upgrade sdcd")


def _arrays(live: Live) -> Iterator[tuple[str, np.ndarray]]:
    snapshots = live.history.snapshots
    yield "times", np.array(live.history.times)
    if live.known is not None:
        yield "known", live.known
    pieces = {
        part: [getattr(view, part) for each in snapshots for view in each.views] for part in _CSR
    }
    pieces["nodes"] = [nodes for each in snapshots for nodes in each.nodes]
    yield from _joined("snapshots", pieces)
    for number, side in enumerate(live.sides):
        pieces = {name: [getattr(row, name) for row in side.rows] for name in Row._fields}
        pieces["moves"] = side.told.moves
        pieces["hindsight_nodes"], pieces["hindsight_ids"] = map(
            list, zip(*side.hindsight, strict=True)
        )
        yield from _joined(f"side_{number}", pieces)
        yield f"side_{number}/communities", side.communities
        for name in _MEMORY:
            yield f"side_{number}/{name}", getattr(side.memory, name)[: len(live.names(number))]


def _joined(folder: str, pieces: dict[str, list[np.ndarray]]) -> Iterator[tuple[str, np.ndarray]]:
    for name, arrays in pieces.items():
        yield f"{folder}/{name}", np.concatenate(arrays)
        yield f"{folder}/{name}_lengths", np.array(list(map(len, arrays)))


def _parted(arrays: dict[str, np.ndarray], name: str) -> list[np.ndarray]:
    return np.split(arrays[name], arrays[f"{name}_lengths"].cumsum()[:-1])


def _fields(change: Change) -> dict[str, Any]:
    return {name: getattr(change, name) for name in _EVENT}


def _live(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Live:
    live = Live(**{key: header[key] for key in ("seed", "learned", "counts", "clock", "n_fitted")})
    live.known, history = arrays.get("known"), live.history
    history.register(*header["names"])
    history.times = list(arrays["times"])
    *matrices, nodes = (iter(_parted(arrays, f"snapshots/{name}")) for name in (*_CSR, "nodes"))
    for _ in history.times:
        own = tuple(next(nodes) for _ in history.names)
        shape = len(own[0]), len(own[-1])
        views = tuple(
            sparse.csr_array(tuple(map(next, matrices)), shape=shape)
            for _ in range(header["n_views"])
        )
        for view in views:
            view.check_format()  # the kernels trust their indices
        history.snapshots.append(Snapshot(views, own))
    folders = [
        {
            name.partition("/")[2]: x
            for name, x in arrays.items()
            if name.startswith(f"side_{side}/")
        }
        for side in range(len(header["events"]))
    ]
    if header["format_version"] == 1:
        chronicles = [
            Chronicle(**found | {"events": events, "moves": [found["moves"]]})
            for found, events in zip(folders, header["events"], strict=True)
        ]
        memories = [Memory(found["ids"], found["shares"], found["clock"]) for found in folders]
        live.sides = migrate(live, chronicles, memories)
    else:
        live.sides = list(map(_side, folders, header["events"], header["backgrounds"]))
    return live


def _side(found: dict[str, np.ndarray], events: list[dict[str, Any]], background: int) -> LiveSide:
    return LiveSide(
        rows=list(map(Row, *(_parted(found, name) for name in Row._fields))),
        told=Told([Change(**fields) for fields in events], _parted(found, "moves")),
        memory=Memory(*(found[name] for name in _MEMORY)),
        hindsight=list(map(Placed, *(_parted(found, f"hindsight_{x}") for x in Placed._fields))),
        communities=found["communities"],
        background=background,
    )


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
        return list(map(_plain, value))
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
