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
from sdcd.live.packing import common_type, narrowest_type, write_joined
from sdcd.live.snapshots import Snapshot
from sdcd.live.state import Live, LiveSide, Memory, Placed, Row
from sdcd.network.groups import Groups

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
    arrays = dict(_arrays(live))
    types = {name: narrowest_type(pieces) for name, pieces in arrays.items()}
    own_types = {name: common_type(pieces) for name, pieces in arrays.items()}
    header = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "sdcd_version": __version__,
        "tracker": about,
        "names": live.history.names,
        "n_views": live.history.n_views,
        "types": {name: own.name for name, own in own_types.items() if own != types[name]},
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
        for name, pieces in arrays.items():
            write_joined(archive, name, pieces, types[name])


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
                return _live(header, arrays), header["tracker"]
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"{str(path)!r} is damaged, or was not written by CommunityTracker.save ({error}); "
            "restore a copy, or fit again"
        ) from error
    raise ValueError(f"{str(path)!r} has format {version}, from a later sdcd; upgrade sdcd")


def _arrays(live: Live) -> Iterator[tuple[str, list[np.ndarray]]]:
    """Yield each array's name, and the pieces that it is joined from."""
    snapshots = live.history.snapshots
    yield "times", [np.array(live.history.times)]
    if live.known is not None:
        yield "known", [live.known]
    yield from _matrices("snapshots", [view for each in snapshots for view in each.views])
    yield from _joined("snapshots", {"nodes": [x for each in snapshots for x in each.nodes]})
    if groups := {t: x.views for t, x in enumerate(snapshots) if isinstance(x.views, Groups)}:
        yield "groups/snapshots", [np.array(list(groups))]
        yield from _matrices("groups", [views.incidence for views in groups.values()])
    for number, side in enumerate(live.sides):
        pieces = {name: [getattr(row, name) for row in side.rows] for name in Row._fields}
        pieces["moves"] = side.told.moves
        pieces["hindsight_nodes"], pieces["hindsight_ids"] = map(
            list, zip(*side.hindsight, strict=True)
        )
        yield from _joined(f"side_{number}", pieces)
        yield f"side_{number}/communities", [side.communities]
        for name in _MEMORY:
            yield f"side_{number}/{name}", [getattr(side.memory, name)[: len(live.names(number))]]


def _matrices(
    folder: str, matrices: list[sparse.csr_array]
) -> Iterator[tuple[str, list[np.ndarray]]]:
    yield from _joined(folder, {part: [getattr(x, part) for x in matrices] for part in _CSR})
    yield f"{folder}/shapes", [np.array([matrix.shape for matrix in matrices])]


def _joined(
    folder: str, pieces: dict[str, list[np.ndarray]]
) -> Iterator[tuple[str, list[np.ndarray]]]:
    for name, arrays in pieces.items():
        yield f"{folder}/{name}", arrays
        yield f"{folder}/{name}_lengths", [np.array(list(map(len, arrays)))]


def _parted(arrays: dict[str, np.ndarray], name: str) -> list[np.ndarray]:
    return np.split(arrays[name], arrays[f"{name}_lengths"].cumsum()[:-1])


def _fields(change: Change) -> dict[str, Any]:
    return {name: getattr(change, name) for name in _EVENT}


def _live(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Live:
    live = Live(**{key: header[key] for key in ("seed", "learned", "counts", "clock", "n_fitted")})
    live.known, history = arrays.get("known"), live.history
    history.names, history.times = header["names"], list(arrays["times"])
    history.snapshots = _snapshots(header, arrays)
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


def _snapshots(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> list[Snapshot]:
    lists, n_views = iter(_parted(arrays, "snapshots/nodes")), header["n_views"]
    nodes = [tuple(next(lists) for _ in header["names"]) for _ in arrays["times"]]
    if header["format_version"] == 1:  # its matrices cover all nodes that are present
        shapes = [(len(own[0]), len(own[-1])) for own in nodes]
        arrays["snapshots/shapes"] = np.repeat(shapes, n_views, axis=0)
    matrices = _read_matrices(arrays, "snapshots")
    views = [tuple(matrices[at : at + n_views]) for at in range(0, len(matrices), n_views)]
    if "groups/snapshots" in arrays:
        incidences = _read_matrices(arrays, "groups")
        for t, incidence in zip(arrays["groups/snapshots"], incidences, strict=True):
            views[t] = Groups.of(views[t][0], incidence)
    return [Snapshot(*parts) for parts in zip(views, nodes, strict=True)]


def _read_matrices(arrays: dict[str, np.ndarray], folder: str) -> list[sparse.csr_array]:
    parts = zip(*(_parted(arrays, f"{folder}/{name}") for name in _CSR), strict=True)
    shapes = map(tuple, arrays[f"{folder}/shapes"].tolist())
    matrices = [sparse.csr_array(x, shape=shape) for x, shape in zip(parts, shapes, strict=True)]
    for matrix in matrices:
        matrix.check_format()  # the kernels trust their indices
    return matrices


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
