"""Many methods on one network: a row for each, best first, and a panel for each metric."""

from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdcd.plotting.style import PALETTE

from ..storage.results import Results
from . import dots
from .look import DEFAULT_TRACKER, METRIC_LABELS, drawable_metrics, kind_of, method_label
from .panels import AT_MOST_ONE, title, whole_numbers

_COLOURS = {"static": PALETTE[1], "aggregate": PALETTE[2], "geodesic": PALETTE[0], "auto": "black"}
_COLOURS |= {"baseline": PALETTE[3], "external": PALETTE[4], "hindsight": "0.5", "oracle": "0.5"}
_OFFSETS = {"static": -0.24, "geodesic": 0.24}


def draw(results: Results) -> Figure:
    """Draw each series' median over snapshots, with its quartiles as a bar."""
    summary, settings = results.summary, results.settings
    metrics = drawable_metrics(summary, METRIC_LABELS)
    best = summary[summary["metric"] == metrics[0]].groupby("method", sort=False)["mean"].max()
    ranked = [*best.sort_values(ascending=False, kind="stable").index, *summary["method"]]
    methods = list(dict.fromkeys(ranked))
    height = 0.6 + len(settings) * (0.7 + 0.32 * len(methods))
    figure = Figure(figsize=(1.6 + 2.3 * max(len(metrics), 2), height))
    grid = figure.subplots(len(settings), len(metrics), sharey=True, squeeze=False)
    for axes, setting in zip(grid, settings, strict=True):
        table = summary[summary["setting"] == setting["name"]]
        for ax, metric in zip(axes, metrics, strict=True):
            for row in table[table["metric"] == metric].to_dict("records"):
                kind = kind_of(row["smoothing"])
                y = methods.index(row["method"]) + _OFFSETS.get(kind, 0)
                ax.plot([row["q25"], row["q75"]], [y, y], color=_COLOURS[kind], alpha=0.45)
                ax.plot(row["median"], y, **dots.mark(kind, _COLOURS[kind]))
            for y in range(0, len(methods), 2):
                ax.axhspan(y - 0.5, y + 0.5, color="0.5", alpha=0.07, linewidth=0)
            labels = [
                DEFAULT_TRACKER if method == "auto" else method_label(method) for method in methods
            ]
            dots.style_rows(ax, list(range(len(methods))), labels)
            ax.set_xlabel(fill(METRIC_LABELS.get(metric, metric), 26))
            _scale(ax, metric)
        if len(settings) > 1:
            axes[0].set_title(title(setting["name"]))
    handles = dots.handles(summary["smoothing"], _COLOURS)
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    return figure


def _scale(ax: Axes, metric: str) -> None:
    """Take in zero, so that the third decimal does not pass for a gap between methods."""
    low, high = min(ax.dataLim.x0, 0), 1 if metric in AT_MOST_ONE else max(ax.dataLim.x1, 0.1)
    margin = 0.07 * (high - low)
    ax.set_xlim(low - margin, high + margin)
    if metric == "n_communities":
        ax.xaxis.set_major_locator(whole_numbers())
