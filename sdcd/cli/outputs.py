"""The files that `sdcd track` and `sdcd update` write."""

import json
import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sdcd import __version__
from sdcd.cli.folder import remove_later
from sdcd.cli.state import STATE_FILES
from sdcd.cli.summary import FINDINGS
from sdcd.io.safe_text import write_csv
from sdcd.plotting import plot_communities
from sdcd.plotting.common import tracked_of
from sdcd.plotting.communities import figure_size
from sdcd.plotting.style import literal, paper_style
from sdcd.report.document import render
from sdcd.report.events import event_table
from sdcd.report.gexf import write_gexf
from sdcd.report.results import Results, network_of, results_of
from sdcd.report.tables import community_table, node_table, snapshot_table
from sdcd.tracker import CommunityTracker
from sdcd.warning import warn

FORMAT_VERSION = 1
RECORD, LATE, GEXF = "track.json", "late_rows.csv", "communities.gexf"
_SOMETIMES = (
    "memberships.csv",
    "column_labels.csv",
    "column_events.csv",
    "hierarchies.json",
    *STATE_FILES,
)
_ALWAYS = ("labels.csv", "events.csv", "communities.png", RECORD)
# A user may well keep a nodes.csv beside the edges, so these give way and take a second name.
_SECOND_NAMES = {
    name: name.replace(".", ".sdcd.")
    for name in (
        "report.html",
        "communities.csv",
        "nodes.csv",
        "column_communities.csv",
        "column_nodes.csv",
        "snapshots.csv",
        "column_snapshots.csv",
        GEXF,
        LATE,
    )
}
_DECIMALS = dict.fromkeys(("inside_share", "time_share", "flexibility", "mean_confidence"), 4)
_DECIMALS |= {"chance_share": 4, "modularity": 4, "mean_size": 2, "evidence": 1}


def check_folder(folder: Path, source: Path, remedy: str = "choose another --out") -> None:
    """Refuse, before any work, a folder that cannot be written or holds a user's file at risk."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ValueError(f"{str(existing)!r} is a file; give --out a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write in {str(existing)!r}; {remedy}")
    names = (*_ALWAYS, *_SOMETIMES, *free_names(folder).values())
    for path in (folder, *(folder / name for name in names)):
        if path.exists() and path.samefile(source):
            raise ValueError(f"{str(path)!r} is the input; {remedy}")
    ours = _written_earlier(folder)
    for name in names:
        if (path := folder / name).is_dir():
            raise ValueError(f"{str(path)!r} is a folder; move it, or {remedy}")
        if name not in ours and path.exists():
            raise ValueError(f"{str(path)!r} is not from an earlier run; move it, or {remedy}")


def gather_results(
    tracker: CommunityTracker, options: dict[str, Any], metadata: pd.DataFrame | None
) -> Results:
    """Return the record of results, with what the flags add to it."""
    results = results_of(tracker)
    if options.get("levels"):
        rows, *columns = results.sides
        level = next(at for at, ids in enumerate(tracker.levels_) if ids is tracker.labels_)
        rows = replace(rows, levels=tracker.levels_, level=level)
        results = replace(results, sides=[rows, *columns])
    return results if metadata is None else results.described_by(metadata)


def write_outputs(
    folder: Path,
    staging: Path,
    tracker: CommunityTracker,
    results: Results,
    record: dict[str, Any],
    late: pd.DataFrame | None = None,
) -> list[str]:
    """Write the folder's new files in ``staging``, beside any state there. Return their names."""
    results = replace(
        results,
        read={key: text for key, text in record["summary"].items() if key not in FINDINGS},
        warnings=record.get("warnings", ()),
        source=Path(record["input"]).name,
    )
    contents: dict[str, Any] = {
        **_readable(folder, tracker, results, record["options"], late),
        "labels.csv": _labels_table(tracker, results.sides[0].levels),
        "events.csv": event_table(results.sides[0]).round({"confidence": 4}),
        "communities.png": _figure(results),
    }
    if tracker.memberships_ is not None:
        contents["memberships.csv"] = _memberships_table(tracker)
    if len(results.sides) > 1:
        contents["column_labels.csv"] = tracker.to_frame("columns").round({"confidence": 4})
        contents["column_events.csv"] = event_table(results.sides[1]).round({"confidence": 4})
    if tracker.hierarchies_ is not None:
        contents["hierarchies.json"] = [
            {"snapshot": t, "time": time, "tree": _named(tree, tracker.nodes_)}
            for t, (time, tree) in enumerate(
                zip(tracker.times_.tolist(), tracker.hierarchies_, strict=True)
            )
        ]
    names = [*contents, *(name for name in STATE_FILES if (staging / name).exists())]
    versions = {"format_version": FORMAT_VERSION, "sdcd_version": __version__}
    contents[RECORD] = versions | record | versions | {"files": names}

    # Another method's extra files would pass for this run's.
    for name in _written_earlier(folder) - {*names, RECORD}:
        remove_later(staging, name)
    for name, content in contents.items():
        _write(content, staging / name)
    return [*names, RECORD]


def _readable(
    folder: Path,
    tracker: CommunityTracker,
    results: Results,
    options: dict[str, Any],
    late: pd.DataFrame | None,
) -> dict[str, Any]:
    """Return the report, the summary tables and the graph, by the names of their files."""
    contents: dict[str, Any] = {"report.html": render(results)}
    tables = {"communities": community_table, "nodes": node_table, "snapshots": snapshot_table}
    for prefix, side in zip(("", "column_"), results.sides, strict=False):
        decimals = _DECIMALS | {f"follows_{each.name}": 4 for each in side.attributes}
        for name, table_of in tables.items():
            contents[f"{prefix}{name}.csv"] = table_of(side).round(decimals)
    if options.get("consensus"):
        nodes, consensus = contents["nodes.csv"], pd.Series(tracker.consensus_, dtype="Int64")
        place = nodes.columns.get_loc("mean_confidence") + 1
        nodes.insert(place, "consensus", consensus.mask(consensus < 0))
    if options.get("gexf"):
        contents[GEXF] = partial(write_gexf, results, network_of(tracker))
    if late is not None and len(late):
        contents[LATE] = late
    names = free_names(folder)
    for name in contents:
        if names[name] != name:
            warn(f"{name!r} is not from an earlier run, so it stays; ours is {names[name]!r}")
    return {names[name]: content for name, content in contents.items()}


def free_names(folder: Path) -> dict[str, str]:
    """Return the name to use for each file that gives way to a user's own."""
    ours = _written_earlier(folder)
    return {
        name: second if name not in ours and os.path.lexists(folder / name) else name
        for name, second in _SECOND_NAMES.items()
    }


def _write(content: Any, path: Path) -> None:
    if isinstance(content, pd.DataFrame):
        write_csv(content, path)
    elif isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, partial):
        content(path)
    elif isinstance(content, Figure):
        with paper_style():
            content.savefig(path)
    else:
        path.write_text(json.dumps(content, indent=1, default=str) + "\n")


def _written_earlier(folder: Path) -> set[str]:
    """Return the only files that may be replaced or removed."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads((folder / RECORD).read_text())["files"]
        return {RECORD, *listed} & {*_ALWAYS, *_SOMETIMES, *_SECOND_NAMES, *_SECOND_NAMES.values()}
    return set()


def _labels_table(tracker: CommunityTracker, levels: Sequence[np.ndarray]) -> pd.DataFrame:
    table = tracker.to_frame().round({"confidence": 4})
    for level, ids in enumerate(levels):
        table[f"level_{level}"] = ids[tracker.labels_ >= 0]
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


def _figure(results: Results) -> Figure:
    sides = {
        f"{results.source}{f': {side.noun}s' * (side.noun != 'node')}": tracked_of(side)
        for side in results.sides
    }
    widths, heights = zip(*(figure_size(len(side.nodes)) for side in sides.values()), strict=True)
    with paper_style():
        figure = Figure(figsize=(max(widths), sum(heights)))
        axes = figure.subplots(len(sides), squeeze=False, height_ratios=heights)[:, 0]
        for ax, (name, side) in zip(axes, sides.items(), strict=True):
            plot_communities(side, ax).set_title(literal(name))
    return figure
