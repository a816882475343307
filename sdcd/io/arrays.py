"""The matrices of NumPy, MATLAB and text files and of workbooks as a temporal network."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.io import limits
from sdcd.io.edges import Reading
from sdcd.io.files import natural_key
from sdcd.io.times.file_names import times_from_names
from sdcd.io.times.parsing import CONTENT, TURN
from sdcd.io.times.snapshots import Snapshots
from sdcd.network import TemporalNetwork
from sdcd.network.frames import frames_to_matrices
from sdcd.network.layouts import Stated, filled_triangle, symmetric_along
from sdcd.network.listed import Listed
from sdcd.network.presence import Presence
from sdcd.network.validation import check_times
from sdcd.warning import option, warn

_AXES = ("first", "middle", "last")
_TIMES, _NODES = ("times", "time"), ("nodes", "names", "labels")


class Stack(NamedTuple):
    """The snapshots in one file."""

    matrices: list[Any]  # DataFrames, if each names its own nodes
    chosen: str  # a few words on where they were found
    times: np.ndarray | None = None
    nodes: list[Any] | None = None


def find_stack(arrays: dict[str, Any], options: Mapping[str, Any]) -> Stack:
    """Choose among a file's arrays, and find the time axis."""
    stacks = [name for name, value in arrays.items() if _depth(value) == 3]
    flat = sorted((name for name, value in arrays.items() if _depth(value) == 2), key=natural_key)
    flat = [name for name in flat if options["bipartite"] or len(set(arrays[name].shape)) == 1]
    wanted, times = options["variable"], None
    if wanted is not None:
        if wanted not in stacks + flat:
            raise ValueError(f"{option('variable', wanted)} holds no snapshots; {_listing(arrays)}")
        stacks, flat = ([wanted], []) if wanted in stacks else ([], [wanted])
    if not (stacks or flat):
        raise ValueError(
            f"{_listing(arrays)}; give an array of three axes, one of them time, or square "
            f"matrices (rectangular ones need {option('bipartite', True)})"
        )
    numbered = len({name.rstrip("0123456789-_.") for name in flat}) == 1
    if len(stacks) > 1 or not (stacks or numbered):
        names = stacks or flat
        raise ValueError(
            f"the snapshots could be in any of {names}; choose, as in "
            f"{option('variable', names[0])}"
        )
    if not stacks:
        matrices, chosen = [arrays[name] for name in flat], f"the matrix {flat[0]!r}"
        if len(flat) > 1:
            chosen = f"the matrices {flat[0]!r} to {flat[-1]!r}"
            times = times_from_names(flat, options["time_format"]).values
            order = np.argsort(times)
            matrices, times = [matrices[at] for at in order], times[order]
    elif isinstance(stack := arrays[stacks[0]], list):
        matrices, chosen = stack, f"the cells of {stacks[0]!r}"
    else:
        axis = _time_axis(stack, options)
        limits.check_snapshots(stack.shape[axis], "keep fewer")
        matrices = list(np.moveaxis(stack, axis, 0))
        chosen = (
            f"the array {stacks[0]!r} of shape {stack.shape}, with time on the {_AXES[axis]} axis"
        )
    if (stated := _vector(arrays, _TIMES, len(matrices), "iufMU")) is not None:
        times = stated
    nodes = _vector(arrays, _NODES, matrices[0].shape[0], "US")
    nodes = None if nodes is None else nodes.astype(str).tolist()
    return Stack(matrices, chosen.replace(" ''", ""), times, nodes)


def stack_sheets(matrices: dict[str, Any], time_format: str | None) -> Stack:
    """Return a text file's matrix, or a workbook's in the order of their sheets' names."""
    names, first = list(matrices), next(iter(matrices.values()))
    nodes = first.index.tolist() if isinstance(first, pd.DataFrame) else None
    if len(names) == 1:
        return Stack([first], f"the sheet {names[0]!r}" if names[0] else "one", None, nodes)
    times = times_from_names(names, time_format).values
    order = np.argsort(times)
    chosen = f"the sheets {names[order[0]]!r} to {names[order[-1]]!r}"
    return Stack([matrices[names[at]] for at in order], chosen, times[order], nodes)


def from_stacks(stacks: list[Stack], names: list[str], options: Mapping[str, Any]) -> Reading:
    """Build the network from one file's snapshots, or from files of one snapshot each."""
    matrices, chosen, times, nodes = stacks[0]
    meaning, origin = ("snapshot numbers", TURN) if times is None else ("from the file", CONTENT)
    sources = names * len(matrices) if len(stacks) == 1 else []
    if len(stacks) > 1:
        for name, stack in zip(names, stacks, strict=True):
            is_labelled = isinstance(stack.matrices[0], pd.DataFrame)
            if len(stack.matrices) > 1 or (stack.nodes != nodes and not is_labelled):
                raise ValueError(
                    f"{name!r} holds several snapshots, or names other nodes than {names[0]!r}; "
                    "give one file with all the snapshots, or files of one each over the same nodes"
                )
        times, meaning, _, origin, _ = times_from_names(names, options["time_format"])
        order = np.argsort(times)
        matrices, times = [stacks[at].matrices[0] for at in order], times[order]
        chosen, sources = "a matrix in each", [names[at] for at in order]
    if times is not None and times.dtype.kind == "U":
        times = check_times(times, len(matrices), options["clock"])
    network = _as_given(matrices, times, nodes, options["bipartite"])
    if network.is_bipartite and not options["bipartite"]:
        raise ValueError(
            f"the snapshots are {network.n_nodes} x {len(network.column_nodes)}; if rows and "
            f"columns are different kinds of node, pass {option('bipartite', True)}"
        )
    changed = [snapshot.views[0] for snapshot in network._snapshots]
    if network.is_directed and not options["directed"] and (side := filled_triangle(changed)):
        warn(
            f"only the {side} triangle of each matrix is filled, so the network was read as "
            f"undirected; if its edges have a direction, pass {option('directed', True)}"
        )
        changed = [x + x.T - sparse.diags_array(x.diagonal()) for x in changed]
    built = [
        snapshot._replace(views=(matrix if options["weighted"] else matrix.sign(),))
        for snapshot, matrix in zip(network._snapshots, changed, strict=True)
    ]
    sides = [network.nodes, network.column_nodes][: 1 + network.is_bipartite]
    presence = network._presence
    if options["presence"] == "always":
        presence = tuple(Presence.always(len(network), len(side)) for side in sides)
    network = TemporalNetwork._of_snapshots(built, network.times, sides, presence)
    snapshots = Snapshots(np.empty(0, int), network.times, None, 0)
    notes = {"array": chosen, "file_of_snapshot": sources}
    return Reading(network, {}, [], meaning, snapshots, [], notes, False, time_origin=origin)


def _as_given(matrices: list[Any], times: Any, nodes: Any, bipartite: bool) -> TemporalNetwork:
    """Return the network of the matrices as they stand, unless it is too large."""
    _check_size([matrix.shape for matrix in matrices], bipartite)
    entries = sum(x.nnz if sparse.issparse(x) else np.count_nonzero(x) for x in matrices)
    limits.check_memory(n_characters=8 * int(entries))  # 24 bytes each, while they are converted
    if any(isinstance(matrix, pd.DataFrame) for matrix in matrices):
        listed, names = _by_label(matrices, bipartite)
        return TemporalNetwork(listed, times, **names)
    columns = range(matrices[0].shape[1]) if bipartite else None
    return TemporalNetwork(Stated(matrices), times, nodes=nodes, column_nodes=columns)


def _by_label(matrices: list[Any], bipartite: bool) -> tuple[Listed, dict[str, Any]]:
    """Match labelled matrices by name; return their snapshots, and the names."""
    frames = [matrix for matrix in matrices if isinstance(matrix, pd.DataFrame)]
    if len(frames) < len(matrices):
        raise ValueError("only some of the matrices name their nodes; label all of them, or none")
    for frame in [] if bipartite else frames:
        if unmatched := sorted(set(frame.index) ^ set(frame.columns)):
            raise ValueError(
                f"{unmatched[0]!r} names only a row or only a column of its matrix; spell both "
                f"alike or, if they are different kinds of node, pass {option('bipartite', True)}"
            )
    columns = list(dict.fromkeys(name for frame in frames for name in frame)) if bipartite else None
    listed, names = frames_to_matrices([[frame] for frame in frames], None, columns)
    return listed._replace(states_direction=True), names


def _depth(value: Any) -> int:
    """Return the number of axes of what could be snapshots, or 0."""
    if isinstance(value, list):
        return 3 if value and all(_depth(cell) == 2 for cell in value) else 0
    shape = value.shape
    return (
        len(shape)
        if value.dtype.kind in "biufc" and sum(n > 1 for n in shape) > 1 and all(shape)
        else 0
    )


def _listing(arrays: dict[str, Any]) -> str:
    shapes = [f"{name!r} of shape {getattr(x, 'shape', 'cells')}" for name, x in arrays.items()]
    return f"the file holds {', '.join(shapes[:8]).replace(repr(''), 'an array') or 'no array'}"


def _time_axis(array: np.ndarray, options: Mapping[str, Any]) -> int:
    if options["time_axis"] is not None:
        return _AXES.index(options["time_axis"])
    axes = [axis for axis in range(3) if len(set(np.delete(array.shape, axis))) == 1]
    if len(axes) > 1:
        axes = [axis for axis in axes if symmetric_along(array, axis)]
    if len(axes) != 1 or options["bipartite"]:
        raise ValueError(
            f"the time axis of an array of shape {array.shape} is ambiguous; say which it is, "
            f"with {option('time_axis', 'first')} or {option('time_axis', 'last')}"
        )
    return axes[0]


def _vector(arrays: dict[str, Any], names: tuple[str, ...], size: int, kinds: str) -> Any:
    for name, value in arrays.items():
        named = name.rpartition(".")[2].lower() in names and isinstance(value, np.ndarray)
        if named and value.dtype.kind in kinds:
            if value.size == size == max(value.shape, default=1):
                return value.ravel()
            warn(f"{name!r} was not used: it has {value.size} entries, where {size} are needed")
    return None


def _check_size(shapes: list[tuple[int, ...]], bipartite: bool) -> None:
    limits.check_matrices(len(shapes), sum(sum(x) if bipartite else x[0] for x in shapes))
