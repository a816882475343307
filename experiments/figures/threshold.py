"""AMI against the signal, with the limits of detection of Ghasemian et al. (2016)."""

from typing import Any

from matplotlib.figure import Figure

from ..storage.results import Results
from . import panels
from .emphasis import looks_with_baselines
from .look import CONTROL_COLOURS, drawable_metrics


def dynamic_threshold(memory: Any) -> Any:
    """Return the signal below which no method detects two communities, as d and T grow."""
    return (1 - memory**2) / (1 + memory**2)


def draw(results: Results) -> Figure:
    """Draw a panel for each memory. The limits are drawn for two communities, where they hold."""
    groups: dict[str, dict[str, dict[str, Any]]] = {}
    for setting in results.settings:
        groups.setdefault(setting["base"], {})[setting["name"]] = setting["config"]["generator"]
    styles, metric = looks_with_baselines(results.summary), drawable_metrics(results.summary)[0]
    for (_, smoothing), look in styles.items():
        look.line["color"] = CONTROL_COLOURS.get(smoothing, look.line["color"])
    figure, axes = panels.grid(len(groups))
    for ax, models in zip(axes, groups.values(), strict=True):
        signals = {name: model["signal"] for name, model in models.items()}
        panels.plot_against(ax, results.scores, signals, metric, styles)
        model = next(iter(models.values()))
        ax.set(title=f"Memory {model['memory']:g}", xlabel=r"Signal, $c\lambda^2$")
        limits = {"dynamic\nlimit": dynamic_threshold(model["memory"]), "static\nlimit": 1.0}
        for name, signal in limits.items() if model["n_communities"] == 2 else ():
            ax.axvline(signal, color="0.45", linewidth=0.8, linestyle=":", zorder=1)
            place: dict[str, Any] = {
                "xycoords": ("data", "axes fraction"),
                "textcoords": "offset points",
            }
            ax.annotate(name, (signal, 1), (2, -2), va="top", size=7.5, **place)
    panels.add_legend(figure, styles)
    return figure
