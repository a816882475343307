"""The paper's first figure: AMI against p_in, with the geodesic check of each switching rate."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ..storage.results import Results
from . import panels
from .look import drawable_metrics, looks


def draw(results: Results, inset_p_in: float = 0.4) -> Figure:
    """Draw a panel for each rate. Its inset is the first network nearest to ``inset_p_in``."""
    rates: dict[str, list[dict[str, Any]]] = {}
    for setting in results.settings:
        rates.setdefault(setting["base"], []).append(setting)
    styles, metric = looks(results.summary), drawable_metrics(results.summary)[0]
    figure, axes = panels.grid(len(rates))
    for ax, settings in zip(axes, rates.values(), strict=True):
        p_in = {setting["name"]: setting["config"]["generator"]["p_in"] for setting in settings}
        panels.plot_against(ax, results.scores, p_in, metric, styles)
        rate = settings[0]["config"]["generator"]["p_switch"]
        moved = 1 - (1 - rate) ** (settings[0]["config"]["generator"]["n_snapshots"] - 1)
        title = rf"$p_\mathrm{{switch}}$ = {rate:.3g}: {moved:.0%} of nodes move"
        ax.set(title=title, xlabel=r"$p_\mathrm{in}$")
        _, nearest = min((abs(value - inset_p_in), name) for name, value in p_in.items())
        if check := results.extras.get(nearest, {}).get("geodesic_check"):
            _plot_circle(ax.inset_axes((0.62, 0.09, 0.36, 0.36)), check, p_in[nearest])
    panels.add_legend(figure, styles)
    return figure


def _plot_circle(ax: Axes, check: dict[str, Any], p_in: float) -> None:
    points = np.array(check["trajectory"])
    ax.add_patch(Circle((0, 0), 1, facecolor="white", edgecolor="0.5", linewidth=0.7))
    for mirror in (points, -points):
        ax.scatter(
            mirror[:, 0], mirror[:, 1], c=np.arange(len(points)), cmap="viridis", s=4, linewidths=0
        )
    ax.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.08), aspect="equal")
    ax.set_axis_off()
    caption = rf"$p_\mathrm{{in}}$ = {p_in:g}: {check['residual_energy']:.0%} residual"
    ax.text(0.5, -0.02, caption, transform=ax.transAxes, ha="center", va="top", fontsize=6.5)
