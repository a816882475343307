"""A table of edges, or of memberships, as a temporal network."""

import logging
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from sdcd.io import limits
from sdcd.io.assembly import Named, assemble, encode_groups, encode_names
from sdcd.io.groups import assemble_groups, meet_at_moments
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.tables.spelling import AS_WRITTEN
from sdcd.io.tables.values import Values, read_values
from sdcd.io.times.intervals import OPEN_END, OPEN_START, spread, touched
from sdcd.io.times.parsing import COLUMN
from sdcd.io.times.snapshots import Snapshots, make_snapshots
from sdcd.network import TemporalNetwork
from sdcd.warning import option

logger = logging.getLogger("sdcd")


class Rows(NamedTuple):
    """The rows that could be read, before they are cut into snapshots."""

    table: EdgeTable  # emptied
    header: list[Hashable]
    values: Values
    sides: list[Named]  # sources and targets, or the members of groups
    groups: Named | None
    views: Named | None
    listed: list[tuple[Named, pd.DataFrame]]  # by side, the nodes to which graph files give times


@dataclass(frozen=True, eq=False)
class Reading:
    """A network, with what was read and chosen on the way to it."""

    network: TemporalNetwork
    columns: dict[str, Hashable]  # the column that played each role; none for matrices
    unused_columns: list[Hashable]
    time_meaning: str
    snapshots: Snapshots  # its of_row has the (first) snapshot of each row that was kept
    view_names: list[Hashable]
    source_notes: dict[str, Any]  # the delimiter, sheet or array, and skipped title lines
    looks_bipartite: bool  # read as one kind of node, though no source is ever a target
    n_skipped: int = 0  # bad rows
    files: tuple[str, ...] = ()
    formats: tuple[str, ...] = ()
    rows: Rows | None = None  # None for matrices
    groups_at_moments: bool = False  # whether a group is the rows of one time, or of a snapshot
    time_format: str | None = None  # as in `Times`
    time_origin: str = COLUMN


def encode_rows(table: EdgeTable, options: Mapping[str, Any]) -> Rows:
    """Read the cells, and number the names."""
    header = list(table.rows.columns)
    _check_groups(table)
    values = read_values(table, options)
    as_written = table.nodes is not None or AS_WRITTEN.items() <= table.cell_forms.items()
    sides, listed = _encode_ends(table, values, as_written)
    views = encode_names(values.names["view"])[0] if "view" in values.names else None
    groups = encode_groups(values.names["group"], as_written) if "group" in values.names else None
    return Rows(table, header, values._replace(names={}), sides, groups, views, listed)


def from_edge_table(table: EdgeTable, options: Mapping[str, Any]) -> Reading:
    """Read the cells, cut the times into snapshots, and sum the rows of each."""
    notes = table.rows.attrs
    logger.info("Building snapshots from %s rows", f"{len(table.rows):,}")
    rows = encode_rows(table, options)
    pa.default_memory_pool().release_unused()  # or Arrow keeps the room that the text took
    reading = build_snapshots(rows, options)
    if "group" in table.positions and not reading.network.n_edges:
        raise ValueError("no group has two members; check the columns, or try a longer window")
    return replace(reading, source_notes=notes)


def build_snapshots(
    encoded: Rows, options: Mapping[str, Any], at_moments: bool | None = None
) -> Reading:
    """Make a network of rows, fresh or stored. ``at_moments`` repeats an earlier choice."""
    table, header, values, sides, groups, views, listed = encoded
    names = {role: header[at] for role, at in table.positions.items()}
    unused = [name for name in header if name not in (*names.values(), OPEN_START, OPEN_END)]
    view_names = views.names if views else []
    if len(view_names) > limits.MAX_VIEWS:
        raise ValueError(
            f"column {names['view']!r} names {len(view_names):,} views, and the limit is "
            f"{limits.MAX_VIEWS}; pass {option('view', '')} to ignore it"
        )
    n_nodes = sum(len(side.names) for side in sides[: 1 + table.bipartite])
    times, intervals = values.times, values.intervals
    if intervals is not None and (intervals.ends == times.values).all():
        intervals = None
    rows: Any = slice(None)
    own = table.own_snapshots or table.file_times is not None
    if intervals is None:
        placed = snapshots = make_snapshots(times, options["window"], n_nodes, keep_distinct=own)
    else:
        placed, rows = spread(intervals, options["window"], keep_distinct=own)
        snapshots = placed._replace(of_row=placed.of_row[np.diff(rows, prepend=-1) > 0])

    def copies(named: Named) -> Named:
        return Named(named.names, named.codes[rows])

    weights = None if values.weights is None else values.weights[rows]
    always = options["presence"] == "always"
    moments = None
    if groups is not None:
        if at_moments is None:
            at_moments = intervals is None and meet_at_moments(groups.codes, times.values, placed)
        if at_moments:
            moments = times.values[rows]
        weights = weights if options["weighted"] else None
        network = assemble_groups(
            copies(sides[0]), groups.codes[rows], moments, weights, placed, always
        )
    else:
        network = assemble(
            copies(sides[0]),
            copies(sides[1]),
            views and copies(views),
            weights,
            placed,
            directed=table.directed,
            bipartite=table.bipartite,
            weighted=options["weighted"],
            always_present=always,
            spells=[(nodes.codes, *touched(spells, placed)) for nodes, spells in listed],
        )
    # An undirected graph file lists each edge's ends in an order that means nothing.
    apart = (
        len(sides) == 2 and not (table.bipartite or table.nodes is not None) and _are_apart(*sides)
    )
    return Reading(
        network,
        names,
        unused,
        times.meaning,
        snapshots,
        view_names,
        {},
        apart,
        values.n_skipped,
        rows=encoded,
        groups_at_moments=moments is not None,
        time_format=times.time_format,
        time_origin=times.origin,
    )


def _check_groups(table: EdgeTable) -> None:
    others = [option(role, "") for role in ("sign", "view") if role in table.positions]
    if "group" in table.positions and (others or table.directed or table.bipartite):
        remedy = (
            f"pass {others[0]}"
            if others
            else f"leave out {option('directed', True)} and {option('bipartite', True)}"
        )
        raise ValueError(f"groups have no direction, sides, signs or views; {remedy}")


def _encode_ends(
    table: EdgeTable, values: Values, as_written: bool
) -> tuple[list[Named], list[tuple[Named, pd.DataFrame]]]:
    """Number the rows' nodes and, for each side, the nodes to which graph files give times."""
    if "node" in values.names:
        return encode_names(values.names["node"], as_written=as_written), []
    ends = [values.names.pop("source"), values.names.pop("target")]  # to free their text
    sides, listed = [], []
    for side, own in enumerate([ends[:1], ends[1:]] if table.bipartite else [ends]):
        if table.nodes is None:
            sides += encode_names(*own, as_written=as_written)
            continue
        nodes = table.nodes[table.nodes["side"] == side]
        *encoded, named = encode_names(*own, nodes["name"])
        sides += encoded
        listed += [(named, nodes)] if "start" in nodes else []
    return sides, listed


def _are_apart(sources: Named, targets: Named) -> bool:
    is_source = np.zeros(len(sources.names), bool)
    is_source[sources.codes] = True
    # With fewer rows than nodes, the two ends may differ by chance.
    return len(sources.codes) > len(sources.names) and not is_source[targets.codes].any()
