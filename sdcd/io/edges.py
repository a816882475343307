"""A file or a table of timestamped edges as a temporal network."""

import logging
import os
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io import limits
from sdcd.io.assembly import Named, assemble, encode_names
from sdcd.io.tables import cells
from sdcd.io.tables.columns import choose_columns
from sdcd.io.tables.names import ROLES, role_of
from sdcd.io.tables.reading import read_table
from sdcd.io.times.parsing import parse_times
from sdcd.io.times.snapshots import Snapshots, make_snapshots
from sdcd.io.times.windows import parse_window
from sdcd.network import TemporalNetwork
from sdcd.warning import warn

logger = logging.getLogger("sdcd")


@dataclass(frozen=True, eq=False)
class Reading:
    """A network, with what was read and chosen on the way to it."""

    network: TemporalNetwork
    columns: dict[str, Hashable]  # the column that played each role
    unused_columns: list[Hashable]
    time_meaning: str
    snapshots: Snapshots  # its of_row lines further columns of the table up with the network
    view_names: list[Hashable]
    source_notes: dict[str, Any]  # the table's delimiter or sheet, and skipped title lines
    looks_bipartite: bool  # read as one kind of node, though no source is ever a target


def read_edges(
    data: str | os.PathLike[str] | pd.DataFrame,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    time: Hashable | None = None,
    weight: Hashable | None = None,
    sign: Hashable | None = None,
    view: Hashable | None = None,
    window: Any = None,
    directed: bool = False,
    bipartite: bool = False,
    weighted: bool = True,
    presence: str = "span",
    time_format: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> TemporalNetwork:
    """Read timestamped edges, one per row, into snapshots.

    Repeated edges within a snapshot add up, in either direction unless ``directed``. A
    self-loop goes on the diagonal, once.

    Parameters
    ----------
    data : path or DataFrame
        CSV, TSV or whitespace-separated text (possibly compressed), xlsx or Parquet.
    source, target, time, weight, sign, view : str or int, optional
        A column's name, or its number counted from 1. By default, columns are recognised by
        their usual names or, without a header, by the SocioPatterns, SNAP and KONECT layouts.
        The empty string turns off a weight, sign or view column that would be recognised.
    window : number, str or timedelta, optional
        The length of a snapshot: a number in the time column's own unit, a duration
        (``"10min"``) or a calendar unit (``"month"``). Empty windows are skipped. By default,
        few distinct times become the snapshots; otherwise a window is chosen, with a warning.
    directed : bool
        Edges run from source to target.
    bipartite : bool
        Sources and targets are different kinds of node, even where they share a name.
    weighted : bool
        If false, each edge of a snapshot weighs 1, or -1 if its sum is negative.
    presence : {"span", "always"}
        A node exists from its first edge to its last, or in every snapshot.
    time_format : str, optional
        ``"number"``; a unit of Unix time (``"s"``, ``"ms"``, ``"us"``, ``"ns"``); the order of
        a date's parts (``"dmy"``, ``"mdy"``, ``"ymd"``); or a `strptime` pattern.
    decimal, delimiter, encoding, sheet : str, optional
        The decimal mark, cell separator, text encoding and worksheet, if detection fails.

    Returns
    -------
    TemporalNetwork
        Nodes are sorted by name. Times are the windows' starts: numbers, or datetime64 in UTC.

    Raises
    ------
    ValueError
        For a bad row, with its line number, and for anything ambiguous or too large, with the
        argument that settles it.
    """
    reading = read_and_describe(**locals())
    if window is None and (chosen := reading.snapshots.window):
        warn(
            f"the times are too many to be snapshots, so they were grouped by window={chosen!r} "
            f"into {len(reading.network)}; pass a window to choose for yourself"
        )
    return reading.network


def read_and_describe(data: Any, **arguments: Any) -> Reading:
    """Do the work of `read_edges`, which has the same arguments, and keep the record."""
    options = (read_edges.__kwdefaults__ or {}) | arguments
    if options["presence"] not in ("span", "always"):
        raise ValueError(f"presence={options['presence']!r} must be 'span' or 'always'")
    if options["decimal"] not in (None, ".", ","):
        raise ValueError(f"decimal={options['decimal']!r} must be '.' or ','")
    window = None if options["window"] is None else parse_window(options["window"])
    table = _load(data, options)
    bipartite = options["bipartite"] or _declared_bipartite(table, options["directed"])
    positions = choose_columns(table, {role: options[role] for role in ROLES}, bipartite)
    column = {role: table.iloc[:, at] for role, at in positions.items()}
    names = {role: table.columns[at] for role, at in positions.items()}
    unused = [name for at, name in enumerate(table.columns) if at not in positions.values()]
    notes = table.attrs
    logger.info("Building snapshots from %s rows", f"{len(table):,}")
    del table  # from here on, each column's text is freed as soon as it has been read

    times = parse_times(column.pop("time"), options["time_format"], options["decimal"])
    guessed = options["time"] is None and names["time"] == 3 and "weight" not in names
    if guessed and times.values.dtype.kind == "f":
        warn(
            "column 3 was read as the time, but its fractions could be weights; if it is the "
            "time, say so with time=3"
        )
    if bipartite:
        (sources,), (targets,) = (encode_names(column.pop(end)) for end in ROLES[:2])
    else:
        sources, targets = encode_names(column.pop("source"), column.pop("target"))
    views = encode_names(column.pop("view"))[0] if "view" in column else None
    view_names = views.names if views else []
    if len(view_names) > limits.MAX_VIEWS:
        raise ValueError(
            f"column {names['view']!r} names {len(view_names):,} views, and the limit is "
            f"{limits.MAX_VIEWS}; pass view='' to ignore it"
        )
    n_nodes = len(sources.names) + (len(targets.names) if bipartite else 0)
    snapshots = make_snapshots(times, window, n_nodes, len(view_names) or 1)
    network = assemble(
        sources,
        targets,
        views,
        _signed_weights(column, options["decimal"]),
        snapshots,
        directed=options["directed"],
        bipartite=bipartite,
        weighted=options["weighted"],
        always_present=options["presence"] == "always",
    )
    apart = not bipartite and _are_apart(sources, targets)
    return Reading(network, names, unused, times.meaning, snapshots, view_names, notes, apart)


def _are_apart(sources: Named, targets: Named) -> bool:
    is_source = np.zeros(len(sources.names), bool)
    is_source[sources.codes] = True
    # With fewer rows than nodes, the two ends may differ by chance.
    return len(sources.codes) > len(sources.names) and not is_source[targets.codes].any()


def _load(data: Any, options: dict[str, Any]) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike):
        data = read_table(data, **{key: options[key] for key in ("delimiter", "encoding", "sheet")})
    if not isinstance(data, pd.DataFrame):
        raise ValueError(
            f"read_edges takes a path or a pandas DataFrame, not {type(data).__name__}; for "
            "matrices or graphs, use TemporalNetwork"
        )
    wanted = [options[role] for role in ROLES]
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    # As after groupby or set_index. A column that has the role already keeps it.
    taken = {None, *map(role_of, data.columns)}
    if levels := [name for name in levels if name in wanted or role_of(name) not in taken]:
        data = data.assign(**{str(name): data.index.get_level_values(name) for name in levels})
    if data.empty:
        raise ValueError("there are no edges; give one row per edge: source, target and time")
    return data


def _declared_bipartite(table: pd.DataFrame, directed: bool) -> bool:
    """A KONECT file states its kind on its first line. Its two sides reuse the same numbers."""
    opening = "\n".join(table.attrs.get("comments", []))
    if re.match(r"% *asym\b", opening) and not directed:
        warn(
            "the file says that its edges are directed; pass directed=True to keep their direction"
        )
    return re.match(r"% *bip\b", opening) is not None


def _signed_weights(column: dict[str, pd.Series], decimal: str | None) -> np.ndarray | None:
    weights = cells.to_weights(column["weight"], decimal) if "weight" in column else None
    if "sign" not in column:
        return weights
    signs = cells.to_signs(column["sign"], decimal)
    if weights is None:
        return signs.astype(float)
    cells.refuse_rows(
        column["weight"], (weights < 0) & (signs > 0), "contradicts the positive sign"
    )
    return np.abs(weights) * signs
