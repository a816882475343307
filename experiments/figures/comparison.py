"""The figure of a user's sweep: each series' median against the swept value."""

from typing import Any

from matplotlib.figure import Figure

from sdcd.plotting.style import literal

from ..results import Results
from . import panels
from .look import drawable_metrics, looks


def draw(results: Results) -> Figure:
    """Draw the first swept key along x, with a panel for each setting and other swept value."""
    key = (results.manifest["compared"] or list(results.settings[0]["swept"]))[0]
    groups: dict[str, dict[str, Any]] = {}
    for setting in results.settings:
        others = [f"{k.rpartition('.')[2]}={v}" for k, v in setting["swept"].items() if k != key]
        name = ", ".join([setting["base"], *others])
        groups.setdefault(name, {})[setting["name"]] = setting["swept"][key]
    styles = looks(results.summary)
    figure, axes = panels.grid(len(groups))
    for ax, (name, values) in zip(axes, groups.items(), strict=True):
        summary = results.summary[results.summary["setting"].isin(values)]
        panels.plot_against(ax, results.scores, values, drawable_metrics(summary)[0], styles)
        ax.set(title=panels.title(name), xlabel=literal(key))
    panels.add_legend(figure, styles)
    return figure
