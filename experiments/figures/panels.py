"""The parts that figures share: a grid, a panel of medians with quartile bands, and a legend."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from sdcd.plotting.style import literal

from ..storage.results import WHOLE_SEQUENCE
from .look import METRIC_LABELS, Look

Looks = Mapping[tuple[str, str], Look]

_MARKERS_PER_LINE = 5
AT_MOST_ONE = (
    "ami",
    "nmi",
    "ari",
    "column_ami",
    "element_centric",
    "hierarchical_nmi",
    "smoothness",
)


def grid(n_panels: int, n_columns: int | None = None) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels, in reading order, with room for a legend below."""
    n_columns = n_columns or (2 if n_panels == 4 else min(n_panels, 3))
    n_rows = -(-n_panels // n_columns)
    figure = Figure(figsize=(max(5.2, 3.6 * n_columns), 2.8 * n_rows + 0.8))
    return figure, [figure.add_subplot(n_rows, n_columns, i + 1) for i in range(n_panels)]


def title(text: str) -> str:
    """Return a panel's title, wrapped and shown as typed."""
    return literal(fill(text, 44))


def whole_numbers() -> MaxNLocator:
    """Return the ticks of a count or an index, which stay whole even if it has one value."""
    return MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def plot_over_time(ax: Axes, scores: pd.DataFrame, metric: str, looks: Looks) -> None:
    """Draw one setting's median over simulations at each snapshot, with its quartiles."""
    rows = scores[scores["metric"] == metric]
    plot_bands(ax, _quartiles(rows.assign(x=rows["snapshot"])), metric, looks)
    ax.set_xlabel("Snapshot")
    ax.xaxis.set_major_locator(whole_numbers())
    if set(rows["snapshot"]) == {WHOLE_SEQUENCE}:
        ax.set_xticks([WHOLE_SEQUENCE], ["All"])
    ax.margins(x=0.02)


def plot_against(
    ax: Axes, scores: pd.DataFrame, values: Mapping[str, Any], metric: str, looks: Looks
) -> None:
    """Draw the simulations' medians over time against ``values``, which has one per setting."""
    is_numeric = all(type(value) in (int, float) for value in values.values())
    x = values if is_numeric else {name: index for index, name in enumerate(values)}
    rows = scores[scores["setting"].isin(list(values)) & (scores["metric"] == metric)]
    rows = rows.groupby(["setting", "method", "smoothing", "sim"])["value"].median().reset_index()
    plot_bands(ax, _quartiles(rows.assign(x=rows["setting"].map(x))), metric, looks)
    if is_numeric and min(x.values()) > 0 and max(x.values()) >= 50 * min(x.values()):
        ax.set_xscale("log")
    elif not is_numeric or len(x) <= 4:
        ax.set_xticks(list(x.values()), [literal(fill(str(v), 14)) for v in values.values()])


def plot_bands(ax: Axes, table: pd.DataFrame, metric: str, looks: Looks) -> None:
    """Draw each series of a table with the columns method, smoothing, x, median, q25 and q75."""
    groups = dict(list(table.groupby(["method", "smoothing"], sort=False)))
    for series, look in looks.items():
        if series not in groups:
            continue
        x, median, low, high = (groups[series][c].to_numpy() for c in ("x", "median", "q25", "q75"))
        # Markers take turns, so that series which coincide all stay visible.
        step = 1 if len(x) < 2 * _MARKERS_PER_LINE else len(x) // _MARKERS_PER_LINE
        ax.plot(x, median, markevery=(int(look.turn * step), step), label=look.label, **look.line)
        alpha = 0.13 if len(groups) <= 7 else 0.08
        ax.fill_between(x, low, high, color=look.line["color"], alpha=alpha, linewidth=0)
    ax.set_ylabel(METRIC_LABELS.get(metric, literal(metric)))
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    if metric == "n_communities":
        ax.yaxis.set_major_locator(whole_numbers())
    if metric in AT_MOST_ONE:
        ax.set_ylim(np.min(table["q25"].to_numpy(), initial=0) - 0.04, 1.04)


def add_legend(figure: Figure, looks: Looks) -> None:
    """Name every series below the panels; where it can, with a column for each method."""
    handles = [Line2D([], [], label=look.label, **look.line) for look in looks.values()]
    methods = [method for method, _ in looks]
    # An entry's width in inches, leaning towards the longest, which sets its column's.
    lengths = [len(look.label) for look in looks.values()]
    width = 0.55 + 0.06 * (max(lengths) + np.mean(lengths)) / 2
    most_columns = max(1, int(figure.get_figwidth() / width))
    n_rows = -(-len(handles) // most_columns)
    if len(handles) > most_columns:
        n_rows = max(n_rows, min(3, methods.count(methods[0])))
    # Matplotlib balances its columns, unless blank entries fill the last one.
    handles += [Line2D([], [], linestyle="", label=" ")] * (-len(handles) % n_rows)
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=len(handles) // n_rows,
        handlelength=2.8,
        columnspacing=1.2,
    )


def _quartiles(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(["method", "smoothing", "x"])["value"]
    levels = {"median": 0.5, "q25": 0.25, "q75": 0.75}
    return pd.DataFrame({name: groups.quantile(q) for name, q in levels.items()}).reset_index()
