"""The paper's school figure, with a third panel for the controls."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import savgol_filter

from ..datasets import school_lunch
from ..storage.results import Results
from . import panels
from .emphasis import looks_with_baselines
from .look import Look, drawable_metrics

_TREND_WINDOW, _TREND_ORDER = 21, 3
_TICK_HOURS = (9, 12, 15)


def draw(results: Results, titles: dict[str, str] | None = None) -> Figure:
    """Draw a row for each setting: the baselines, fixed against variable k, and the controls."""
    metric = drawable_metrics(results.summary)[0]
    styles = looks_with_baselines(results.summary)
    against_baselines = _only(styles, "geodesic", "baseline", "external", "auto")
    controls = _only(styles, "static", "aggregate", "auto", "auto_variable_k")
    figure = Figure(figsize=(11.4, 2.7 * len(results.settings) + 1.1))
    rows = figure.subfigures(len(results.settings), squeeze=False)[:, 0]
    for row, setting in zip(rows, results.settings, strict=True):
        name = setting["name"]
        scores = results.scores.query("setting == @name and metric == @metric")
        left, middle, right = row.subplots(1, 3)
        panels.plot_over_time(left, scores, metric, against_baselines)
        _plot_differences(middle, scores, styles)
        panels.plot_over_time(right, scores, metric, controls)
        left.set_title("Geodesic methods and baselines")
        middle.set_title("k given minus k not given, with its trend")
        right.set_title("Static and aggregate controls")
        for ax in (left, middle, right):
            _mark_days(ax, pd.DatetimeIndex(results.extras[name]["times"]))
        row.suptitle(panels.title((titles or {}).get(name, name)), fontweight="bold", size=10)
    panels.add_legend(
        figure,
        {**_only(styles, "static", "aggregate", "geodesic"), **against_baselines, **controls},
    )
    return figure


def _only(styles: panels.Looks, *smoothings: str) -> dict[tuple[str, str], Look]:
    return {series: look for series, look in styles.items() if series[1] in smoothings}


def _plot_differences(ax: Axes, scores: pd.DataFrame, styles: panels.Looks) -> None:
    medians = scores.pivot_table("value", "snapshot", ["method", "smoothing"], "median")
    ax.axhline(0, color="0.6", linewidth=0.6)
    for (method, smoothing), look in styles.items():
        pair = [(method, smoothing), (method, f"{smoothing}_variable_k")]
        if not all(series in medians for series in pair):
            continue
        difference = (medians[pair[0]] - medians[pair[1]]).dropna()
        colour = look.line["color"]
        ax.plot(difference, ".", color=colour, markersize=3, alpha=0.45, markeredgewidth=0)
        trend = savgol_filter(difference.to_numpy(), _TREND_WINDOW, _TREND_ORDER)
        ax.plot(difference.index, trend, color=colour)
    ax.set_ylabel("Difference in AMI")


def _mark_days(ax: Axes, times: pd.DatetimeIndex) -> None:
    lunch = school_lunch(times)
    edges = np.flatnonzero(np.diff(lunch, prepend=False, append=False)) - 0.5
    for start, end in edges.reshape(-1, 2):
        # The mask lies over the lines, since classes may not be the communities at lunch.
        ax.axvspan(start, end, color="0.85", alpha=0.55, linewidth=0, zorder=5)
    for night in np.flatnonzero(np.diff(times.day)):
        ax.axvline(night + 0.5, color="0.4", linewidth=0.7)
    ticks = np.flatnonzero(times.hour.isin(_TICK_HOURS) & (times.minute == 0))
    ax.set_xticks(ticks, [f"{hour}:00" for hour in times.hour[ticks]])
    ax.set(xlim=(-1, len(times)), xlabel="Time, on two days (grey: lunch)")
