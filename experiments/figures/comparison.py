"""The figure of a sweep: each series' median against the swept value."""

from itertools import product
from typing import Any

from matplotlib.figure import Figure

from sdcd.plotting.style import literal

from ..storage.results import Results
from . import panels
from .look import drawable_metrics, looks


def draw(
    results: Results, metrics: list[str] | None = None, titles: dict[str, str] | None = None
) -> Figure:
    """Draw the first swept key along x, with a panel for each setting, other value and metric.

    ``titles`` renames settings and the swept key.
    """
    keys = results.manifest["compared"] or list(results.settings[0]["swept"])
    if not keys:
        raise ValueError("this figure needs a sweep")
    key, titles = keys[0], titles or {}
    groups: dict[tuple[str, ...], dict[str, Any]] = {}
    for setting in results.settings:
        others = [f"{k.rpartition('.')[2]}={v}" for k, v in setting["swept"].items() if k != key]
        groups.setdefault((setting["base"], *others), {})[setting["name"]] = setting["swept"][key]
    styles, metrics = looks(results.summary), drawable_metrics(results.summary, metrics)
    n_columns = len(metrics) if len(metrics) > 1 else None
    figure, axes = panels.grid(len(groups) * len(metrics), n_columns)
    for ax, ((base, *others), metric) in zip(axes, product(groups, metrics), strict=True):
        panels.plot_against(ax, results.scores, groups[base, *others], metric, styles)
        name = ", ".join([str(titles.get(base, base)), *others])
        ax.set(title=panels.title(name), xlabel=literal(str(titles.get(key, key))))
    panels.add_legend(figure, styles)
    return figure
