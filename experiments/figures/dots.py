"""Rows of dots, one mark per smoothing: the form that stays legible with dozens of series."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .look import DEFAULT_TRACKER, kind_of

# Filled for static and hollow for geodesic, as in the paper's second figure.
_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "static": ("Static", {"marker": "o", "markersize": 5}),
    "aggregate": ("Aggregate", {"marker": "|", "markersize": 8, "markeredgewidth": 1.5}),
    "geodesic": ("Geodesic", {"marker": "o", "markersize": 6.5, "markerfacecolor": "none"}),
    "auto": (
        DEFAULT_TRACKER,
        {"marker": "*", "markersize": 9, "color": "black", "markeredgewidth": 0},
    ),
    "baseline": ("Baseline", {"marker": "s", "markersize": 5}),
    "hindsight": ("Tuned on the labels", {"marker": "+", "markersize": 6}),
    "external": ("Plug-in", {"marker": "D", "markersize": 5}),
    "oracle": ("Oracle", {"marker": "x", "markersize": 5}),
}


def mark(smoothing: str, colour: str) -> dict[str, Any]:
    """Return the keywords for ``Axes.plot`` that mark one smoothing."""
    return {"linestyle": "", "color": colour, **_MARKS[kind_of(smoothing)][1]}


def handles(smoothings: Iterable[str], colours: dict[str, str] | None = None) -> list[Line2D]:
    """Return a legend entry for each smoothing that was drawn."""
    drawn = set(map(kind_of, smoothings))
    return [
        Line2D([], [], label=name, **mark(kind, (colours or {}).get(kind, "0.35")))
        for kind, (name, _) in _MARKS.items()
        if kind in drawn
    ]


def style_rows(ax: Axes, positions: list[float], labels: list[str]) -> None:
    """Name the rows, from the top down."""
    ax.set_yticks(positions, labels)
    ax.set_ylim(max(positions) + 0.8, min(positions) - 0.8)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
