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
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.live.chronicle import Chronicle
from sdcd.live.history import Snapshot
from sdcd.live.state import Live, Memory
from sdcd.tracking.identities import Identities

FORMAT_VERSION = 1
_FORMAT, _HEADER = "sdcd tracker", "tracker.json"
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
        "events": [chronicle.events for chronicle in live.chronicles],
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
    for name, arrays in pieces.items():
        yield f"snapshots/{name}", np.concatenate(arrays)
        yield f"snapshots/{name}_lengths", np.array(list(map(len, arrays)))
    for side, (chronicle, memory) in enumerate(zip(live.chronicles, live.memories, strict=True)):
        (labels, confidence), identities = live.tables(side), chronicle.identities
        own = {"labels": labels, "confidence": confidence, "moves": np.hstack(chronicle.moves)}
        own |= {
            "last_seen": chronicle.last_seen,
            "sizes": identities.sizes,
            "lost": identities.lost,
        }
        by_node = {
            "last_known": identities.last_known,
            "ids": memory.ids,
            "shares": memory.shares,
            "clock": memory.clock,
        }
        own |= {name: array[: labels.shape[1]] for name, array in by_node.items()}
        yield from ((f"side_{side}/{name}", array) for name, array in own.items())


def _live(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Live:
    live = Live(**{key: header[key] for key in ("seed", "learned", "counts", "clock", "n_fitted")})
    live.known, history = arrays.get("known"), live.history
    history.register(*header["names"])
    history.times = list(arrays["times"])
    *matrices, nodes = (
        iter(
            np.split(arrays[f"snapshots/{name}"], arrays[f"snapshots/{name}_lengths"].cumsum()[:-1])
        )
        for name in (*_CSR, "nodes")
    )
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
    for side, events in enumerate(header["events"]):
        found = {
            name.partition("/")[2]: array
            for name, array in arrays.items()
            if name.startswith(f"side_{side}/")
        }
        identities = Identities(found["last_known"], found["sizes"], found["lost"])
        tables = found["labels"], found["confidence"]
        live.chronicles.append(
            Chronicle(*tables, identities, found["last_seen"], events, [found["moves"]])
        )
        live.memories.append(Memory(found["ids"], found["shares"], found["clock"]))
    return live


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
