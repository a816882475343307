"""The figure of a sweep over two keys: a panel for each series, coloured by its mean score."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import ndimage

from sdcd.plotting.style import literal

from ..storage.results import SERIES, Results
from . import panels
from .look import METRIC_LABELS, drawable_metrics, label
from .threshold import dynamic_threshold

_LIMIT_COLOUR = "#e8384f"
_LIMIT_LINES = {"Limit of detection, long sequence": "-", "Limit of detection, one snapshot": "--"}
_STEPS = 20  # points of a limit's curve from one cell to the next


def swept_pair(results: Results) -> list[str]:
    """Return the two keys that take several values in every setting; none if there are not two."""
    swept = pd.DataFrame([setting["swept"] for setting in results.manifest["settings"]])
    keys = [key for key in swept if swept[key].map(str).nunique() > 1]
    is_shared = all(key in one["swept"] for one in results.manifest["settings"] for key in keys)
    return keys if len(keys) == 2 and is_shared else []


def draw(results: Results, metrics: list[str] | None = None) -> Figure:
    """Draw the first key along x and the second along y. A cell without a score is grey."""
    keys, metric = swept_pair(results), drawable_metrics(results.summary, metrics)[0]
    if not keys:
        raise ValueError("a heat map needs a sweep over two keys")
    settings = results.manifest["settings"]
    xs, ys = (_values([setting["swept"][key] for setting in settings]) for key in keys)
    grids: dict[str, dict[tuple[int, int], dict[str, Any]]] = {}
    for setting in settings:
        x, y = (str(setting["swept"][key]) for key in keys)
        grids.setdefault(setting["base"], {})[ys.index(y), xs.index(x)] = setting
    means = results.summary[results.summary["metric"] == metric].set_index(SERIES)["mean"]
    low, high = min(means.min(), 0), 1 if metric in panels.AT_MOST_ONE else means.max()
    series = list(means.index.droplevel("setting").unique())
    figure, axes = panels.grid(len(grids) * len(series))
    drawn: set[str] = set()
    for ax, (base, one) in zip(axes, ((b, s) for b in grids for s in series), strict=True):
        cells = np.full((len(ys), len(xs)), np.nan)
        for place, setting in grids[base].items():
            cells[place] = means.get((setting["name"], *one), np.nan)
        image = ax.imshow(cells, vmin=low, vmax=high, origin="lower", aspect="auto")
        drawn |= _plot_limits(ax, grids[base], cells.shape)
        ax.set_xticks(range(len(xs)), map(literal, xs), rotation=45 * (len("".join(xs)) > 28))
        ax.set_yticks(range(len(ys)), map(literal, ys))
        ax.set(xlabel=literal(keys[0]), ylabel=literal(keys[1]), facecolor="0.85")
        ax.set_title(label(*one) + f"\n{panels.title(base)}" * (len(grids) > 1))
    figure.colorbar(image, ax=axes, label=f"{METRIC_LABELS.get(metric, metric)}, mean", aspect=30)
    if drawn:
        lines = [(name, line) for name, line in _LIMIT_LINES.items() if name in drawn]
        handles = [Line2D([], [], color=_LIMIT_COLOUR, ls=ls, label=name) for name, ls in lines]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure


def _values(values: list[Any]) -> list[str]:
    is_numeric = all(type(value) in (int, float) for value in values)
    return list(dict.fromkeys(map(str, sorted(values) if is_numeric else values)))


def _plot_limits(
    ax: Axes, settings: dict[tuple[int, int], dict[str, Any]], shape: tuple[int, ...]
) -> set[str]:
    """Draw and name the limits of Ghasemian et al. (2016) that cross a grid of their model."""
    signal, memory = np.full((2, *shape), np.nan)
    for place, setting in settings.items():
        model = setting["config"].get("generator") or {}
        is_theirs = str(model.get("_target_")).endswith("generators.threshold_sbm")
        if is_theirs and model.get("n_communities", 2) == 2:
            signal[place], memory[place] = (model.get(key, np.nan) for key in ("signal", "memory"))
    # The cells are evenly spaced whatever their values, so the parameters are interpolated.
    y, x = np.meshgrid(*(np.linspace(0, n - 1, _STEPS * n) for n in shape), indexing="ij")
    signal, memory = (ndimage.map_coordinates(z, [y, x], order=1) for z in (signal, memory))
    drawn = set()
    margins = signal - dynamic_threshold(memory), signal - 1
    for (name, line), margin in zip(_LIMIT_LINES.items(), margins, strict=True):
        if margin.round(9).min() < 0 < margin.round(9).max():
            ax.contour(x, y, margin, [0], colors=_LIMIT_COLOUR, linestyles=line)
            drawn.add(name)
    return drawn
