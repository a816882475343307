"""The default figure: each series' median over time, with a panel for each setting and metric."""

from itertools import product

from matplotlib.figure import Figure

from ..storage.results import Results
from . import panels
from .look import METRIC_LABELS, drawable_metrics, looks


def draw(
    results: Results,
    metrics: list[str] | None = None,
    titles: dict[str, str] | None = None,
    pool: int = 1,
) -> Figure:
    """Draw ``metrics`` (by default the first), with ``titles`` for settings or metrics.

    Each point takes in ``pool`` consecutive snapshots, which steadies a long sequence.
    """
    metrics, titles = drawable_metrics(results.summary, metrics), titles or {}
    names = [setting["name"] for setting in results.settings]
    styles = looks(results.summary)
    n_columns = len(metrics) if len(metrics) > 1 else None
    figure, axes = panels.grid(len(names) * len(metrics), n_columns)
    for ax, (name, metric) in zip(axes, product(names, metrics), strict=True):
        scores = results.scores[results.scores["setting"] == name]
        is_pooled = pool > 1 and metric in METRIC_LABELS
        if is_pooled:
            scores = scores.assign(snapshot=scores["snapshot"] // pool * pool + (pool - 1) / 2)
        panels.plot_over_time(ax, scores, metric, styles)
        if is_pooled:
            ax.set_xlabel(f"Snapshot ({pool} to a point)")
        parts = [titles.get(name, name)] if len(names) > 1 or metric not in titles else []
        parts += [titles[metric]] if metric in titles else []
        ax.set_title(panels.title(": ".join(map(str, parts))))
    panels.add_legend(figure, styles)
    return figure
