"""How the first files were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdcd.io.assembly import as_name
from sdcd.io.dispatch import kind_of
from sdcd.io.edges import Reading
from sdcd.io.ledger.rows import to_numbers
from sdcd.io.times.parsing import COLUMN, CONTENT
from sdcd.io.times.texts import time_text
from sdcd.io.times.windows import Window, cut
from sdcd.network.zones import UTC, Clock, Zone


@dataclass(frozen=True)
class Recipe:
    """Every choice that later files must not make afresh. Its fields are stored as JSON."""

    options: dict[str, Any]  # of `read_edges`
    kind: str  # tables, graphs or matrices
    header: list[Any]
    positions: dict[str, int]  # in the header, by role
    timing: str  # as `Times.origin`
    dates: bool
    grid: list[Any] | None  # the fields of a `Window`
    directed: bool
    bipartite: bool
    views: list[str]
    groups_at_moments: bool
    shape: list[int] | None  # of matrices whose nodes have no names
    ordered_digests: bool = False  # as format 1 took them of all tables
    cell_forms: dict[str, str] = field(default_factory=dict)  # as in `EdgeTable`
    zone: Sequence[Any] | None = UTC  # the fields of a `Zone`; older folders were all cut in UTC

    @property
    def unordered(self) -> bool:
        """Whether an edge is the same with its ends swapped."""
        is_sided = self.bipartite or "group" in self.positions or self.kind == "matrices"
        return not (self.directed or is_sided)

    @property
    def window(self) -> Window | None:
        """The window, on the first reading's grid."""
        if self.grid is None:
            return None
        size, kind, name, first = self.grid
        return Window(size, kind, name, self.as_times(first)[()])

    def clock(self, earlier: Any) -> Clock:
        """Return the clock on which later times are read, given the stored ones."""
        if not self.dates:
            return Clock()
        counts_hours = self.window.counts_hours if self.window else None
        return Clock(Zone(*self.zone) if self.zone else None, self.as_times(earlier), counts_hours)

    def as_times(self, numbers: Any) -> np.ndarray:
        """Undo `to_numbers`."""
        return np.asarray(numbers, np.int64).view("M8[us]") if self.dates else np.asarray(numbers)

    def positions_of(self, numbers: Any) -> np.ndarray:
        """Return the number of the window that holds each time or, without a window, the time."""
        if self.window is None:
            return np.asarray(numbers)
        return cut(self.as_times(numbers), self.window)[0]

    def starts(self, numbers: Any) -> np.ndarray:
        """Return the start of the window that holds each time."""
        if self.window is None:
            return np.asarray(numbers)
        return to_numbers(cut(self.as_times(numbers), self.window)[1])

    def show(self, number: Any) -> str:
        """Return a time as text."""
        return time_text(self.as_times(number)[()]) if self.dates else str(number)


def recipe_of(reading: Reading, options: Mapping[str, Any]) -> Recipe:
    """Record what ``options`` led to."""
    network, rows, grid = reading.network, reading.rows, reading.snapshots.grid
    kind, options = kind_of(reading.formats[0]), dict(options)
    if reading.time_origin in (COLUMN, CONTENT):
        options["time_format"] = options["time_format"] or reading.time_format
    unnamed = rows is None and not isinstance(network.nodes[0], str)
    return Recipe(
        options,
        kind,
        rows.header if rows else [],
        rows.table.positions if rows else {},
        reading.time_origin,
        network.times.dtype.kind == "M",
        [*grid[:3], to_numbers(grid.first_time).item()] if grid else None,
        rows.table.directed if rows else network.is_directed or options["directed"],
        network.is_bipartite,
        list(map(as_name, reading.view_names)),
        reading.groups_at_moments,
        list(network._shape) if unnamed else None,
        cell_forms=rows.table.cell_forms if rows else {},
        zone=rows.values.times.zone if rows else None,
    )
