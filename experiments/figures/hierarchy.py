"""The hierarchical model: its tree, a sampled adjacency matrix, and the scores over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..storage.results import Results
from . import panels
from .look import drawable_metrics, looks


def draw(results: Results) -> Figure:
    """Draw a row for each setting."""
    metrics = drawable_metrics(results.summary, ["element_centric", "hierarchical_nmi"])
    styles, settings = looks(results.summary), results.settings
    figure = Figure(figsize=(4.6 + 3.1 * len(metrics), 2.6 * len(settings) + 0.5))
    widths = [0.8, 0.9] + [1.15] * len(metrics)
    rows = figure.subplots(len(settings), len(widths), squeeze=False, width_ratios=widths)
    for (tree_ax, matrix_ax, *score_axes), setting in zip(rows, settings, strict=True):
        name = setting["name"]
        _plot_subtree(tree_ax, setting["config"]["generator"]["tree"], 0, [])
        tree_ax.margins(0.15)
        tree_ax.set_axis_off()
        tree_ax.set_title(panels.title(f"Edge probabilities: {name}"))
        _plot_adjacency(matrix_ax, results.extras.get(name, {}).get("adjacency"))
        scores = results.scores[results.scores["setting"] == name]
        for ax, metric in zip(score_axes, metrics, strict=True):
            panels.plot_over_time(ax, scores, metric, styles)
    panels.add_legend(figure, styles)
    return figure


def _plot_subtree(ax: Axes, tree: Any, depth: int, leaves: list[float]) -> float:
    """Draw a subtree to the right of the leaves so far, and return where its root is."""
    p, children = (tree["p"], tree.get("children") or []) if isinstance(tree, dict) else (tree, [])
    below = [_plot_subtree(ax, child, depth + 1, leaves) for child in children]
    x = float(np.mean(below)) if below else len(leaves)
    if not below:
        leaves.append(x)
    for child in below:
        ax.plot([x, child], [-depth, -depth - 1], color="0.4", linewidth=0.9)
    box = {"boxstyle": "circle", "facecolor": "white", "edgecolor": "0.3", "linewidth": 0.8}
    ax.text(x, -depth, f"{p:.2f}", ha="center", va="center", fontsize=8, bbox=box)
    return x


def _plot_adjacency(ax: Axes, sample: dict[str, Any] | None) -> None:
    if sample is None:
        ax.set_axis_off()
        return
    matrix = np.zeros((sample["n_nodes"],) * 2)
    matrix[sample["rows"], sample["columns"]] = 1
    ax.imshow(matrix, cmap="Greys", vmin=0, vmax=1.15, interpolation="none")
    ax.spines[:].set_visible(True)
    ax.set(title="A first snapshot", xlabel="Node", ylabel="Node")
