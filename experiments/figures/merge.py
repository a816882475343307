"""The paper's merge figure: the planted communities, and accuracy over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..storage.results import Results
from . import panels
from .emphasis import looks_with_baselines
from .look import COLOURS, drawable_metrics

_UNSTEADY = ("static_variable_k", "baseline")


def draw(results: Results) -> Figure:
    """Draw a row for each setting: its first network's communities, then each metric's median."""
    metrics = drawable_metrics(results.summary, ["ami", "n_communities"])
    styles = looks_with_baselines(results.summary)
    n_columns = 1 + len(metrics)
    figure, axes = panels.grid(n_columns * len(results.settings), n_columns)
    for row, setting in enumerate(results.settings):
        left, *others = axes[row * n_columns : (row + 1) * n_columns]
        labels = np.array(results.extras[setting["name"]]["labels"])
        _plot_planted(left, labels)
        scores = results.scores[results.scores["setting"] == setting["name"]]
        for ax, metric in zip(others, metrics, strict=True):
            if metric == "n_communities":
                # A count that is chosen afresh at each snapshot jumps too much to be read.
                steady = {key: look for key, look in styles.items() if key[1] not in _UNSTEADY}
                panels.plot_over_time(ax, scores, metric, steady)
                ax.set_title("Number of communities")
                ax.set_ylim(0, ax.get_ylim()[1] + 1)
                ax.yaxis.set_major_locator(MaxNLocator(integer=True))
            else:
                panels.plot_over_time(ax, scores, metric, styles)
                ax.set_title("Accuracy, without the merging nodes")
    panels.add_legend(figure, styles)
    return figure


def _plot_planted(ax: Axes, labels: np.ndarray) -> None:
    colours = ListedColormap(COLOURS).with_extremes(bad="0.85")
    shown = np.ma.masked_where(labels.T < 0, labels.T % len(COLOURS))
    ax.imshow(shown, colours, vmin=0, vmax=len(COLOURS), aspect="auto", interpolation="nearest")
    ax.set(title="Planted communities (grey: merging)", xlabel="Snapshot", ylabel="Node")
