"""The files that `sdcd track` writes."""

import json
import os
from collections.abc import Hashable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sdcd import __version__
from sdcd.io.atomic import atomic_path
from sdcd.io.safe_text import write_csv
from sdcd.plotting import plot_communities
from sdcd.plotting.common import Tracked
from sdcd.plotting.communities import figure_size
from sdcd.plotting.style import literal, paper_style
from sdcd.tracker import CommunityTracker
from sdcd.tracking.events import Event

FORMAT_VERSION = 1
_RECORD = "track.json"
_SOMETIMES = ("memberships.csv", "column_labels.csv", "column_events.csv", "hierarchies.json")
_ALWAYS = ("labels.csv", "events.csv", "communities.png", _RECORD)


def check_folder(folder: Path, source: Path) -> None:
    """Refuse, before any work, a folder that cannot be written or holds a user's file at risk."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ValueError(f"{str(existing)!r} is a file; give --out a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write in {str(existing)!r}; choose another folder with --out")
    for path in (folder / name for name in _ALWAYS + _SOMETIMES):
        if path.is_dir():
            raise ValueError(f"{str(path)!r} is a folder; move it, or choose another --out")
        if path.exists() and path.samefile(source):
            raise ValueError(f"{str(path)!r} is the input; choose another folder with --out")
    ours = _written_earlier(folder)
    for path in (folder / name for name in _ALWAYS + _SOMETIMES if name not in ours):
        if path.exists():
            raise ValueError(
                f"{str(path)!r} is not from an earlier run; move it, or choose another --out"
            )


def write_outputs(
    folder: Path, tracker: CommunityTracker, events: list[Event], record: dict[str, Any]
) -> list[str]:
    """Write every file, and only then replace those of an earlier run. Return their names."""
    contents: dict[str, Any] = {
        "labels.csv": tracker.to_frame().round({"confidence": 4}),
        "events.csv": _events_table(events),
        "communities.png": _figure(tracker, Path(record["input"]).name),
    }
    if tracker.memberships_ is not None:
        contents["memberships.csv"] = _memberships_table(tracker)
    if (column_events := tracker.column_events_) is not None:
        contents["column_labels.csv"] = tracker.to_frame("columns").round({"confidence": 4})
        contents["column_events.csv"] = _events_table(column_events)
    if tracker.hierarchies_ is not None:
        contents["hierarchies.json"] = [
            {"snapshot": t, "time": time, "tree": _named(tree, tracker.nodes_)}
            for t, (time, tree) in enumerate(
                zip(tracker.times_.tolist(), tracker.hierarchies_, strict=True)
            )
        ]
    names = list(contents)
    versions = {"format_version": FORMAT_VERSION, "sdcd_version": __version__}
    contents[_RECORD] = versions | record | {"files": names}

    # Another method's extra files would pass for this run's.
    stale = _written_earlier(folder) - set(contents)
    with ExitStack() as renames:
        for name, content in contents.items():
            _write(content, renames.enter_context(atomic_path(folder / name)))
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    return list(contents)


def _write(content: Any, path: Path) -> None:
    if isinstance(content, pd.DataFrame):
        write_csv(content, path)
    elif isinstance(content, Figure):
        with paper_style():
            content.savefig(path)
    else:
        path.write_text(json.dumps(content, indent=1, default=str) + "\n")


def _written_earlier(folder: Path) -> set[str]:
    """Return the only files that may be replaced or removed."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads((folder / _RECORD).read_text())["files"]
        return {_RECORD, *listed} & {*_ALWAYS, *_SOMETIMES}
    return set()


def _events_table(events: list[Event]) -> pd.DataFrame:
    table = pd.DataFrame(events, columns=Event._fields)
    for ids in ("sources", "targets"):
        table[ids] = [" ".join(map(str, communities)) for communities in table[ids]]
    # Beside the empty cells of other events, pandas would turn the node 7 into 7.0.
    table["node"] = pd.Series([event.node for event in events], dtype=object)
    return table


def _memberships_table(tracker: Any) -> pd.DataFrame:
    shares = tracker.memberships_.round(4)
    snapshot, node, community = np.nonzero(shares > 0)
    return pd.DataFrame(
        {
            "snapshot": snapshot,
            "time": tracker.times_[snapshot],
            "node": pd.Series(tracker.nodes_).array.take(node),
            "community": community,
            "membership": shares[snapshot, node, community],
        }
    )


def _named(tree: Any, nodes: Sequence[Hashable]) -> Any:
    return [_named(branch, nodes) for branch in tree] if isinstance(tree, list) else nodes[tree]


def _figure(tracker: Any, title: str) -> Figure:
    sides = {title: Tracked(tracker.labels_, tracker.nodes_, tracker.times_)}
    if tracker.column_labels_ is not None:
        targets = Tracked(tracker.column_labels_, tracker.column_nodes_, tracker.times_)
        sides = {f"{title}: sources": sides[title], f"{title}: targets": targets}
    widths, heights = zip(*(figure_size(len(side.nodes)) for side in sides.values()), strict=True)
    with paper_style():
        figure = Figure(figsize=(max(widths), sum(heights)))
        axes = figure.subplots(len(sides), squeeze=False, height_ratios=heights)[:, 0]
        for ax, (name, side) in zip(axes, sides.items(), strict=True):
            plot_communities(side, ax).set_title(literal(name))
    return figure
