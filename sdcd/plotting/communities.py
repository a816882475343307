"""The map of every node's community over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sdcd.plotting.common import axes_or_new, label_time_axis, short_name, unpack
from sdcd.plotting.key import MARK_POINTS, Key
from sdcd.report.results import Side
from sdcd.report.tables import main_communities

_GAP_STEPS = 4
_MOST_GAPS = 20
_MOST_NAMES = 40
_MOST_ROWS = 2000  # more than a printed page can show


def plot_communities(tracker_or_labels: Any, ax: Axes | None = None) -> Axes:
    """Draw one row per node and one column per snapshot, coloured by community.

    Nodes are grouped by their usual community, then by where and when they move. Up to 40 are
    named; beyond 2,000, evenly spaced rows of that order are drawn. White means absent, and a
    dashed line marks a long gap between two snapshots. The 20 largest communities have a colour,
    and are named by a central member. If they hold under half of the labels, only their usual
    members are drawn.

    Parameters
    ----------
    tracker_or_labels : fitted CommunityTracker, or integer array of shape (T, d)
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    tracked = unpack(tracker_or_labels)
    labels, nodes, times, key = *tracked[:3], Key(tracked)
    usual = _commonest(labels)
    order = _node_order(labels, usual, key.ids)
    if key.crowded and np.isin(usual, key.ids).any():
        order = order[np.isin(usual[order], key.ids)]
    n_snapshots, n_nodes = len(labels), len(order)
    ax = axes_or_new(ax, figure_size(len(nodes)))
    drawn = order[np.linspace(0, n_nodes - 1, min(n_nodes, _MOST_ROWS)).round().astype(int)]
    extent = (-0.5, n_snapshots - 0.5, n_nodes - 0.5, -0.5)
    ax.imshow(
        key.colours(labels[:, drawn].T), aspect="auto", interpolation="nearest", extent=extent
    )
    if n_nodes <= _MOST_NAMES:
        ax.set_yticks(range(n_nodes), [short_name(nodes[node]) for node in order])
        ax.hlines(np.arange(1, n_nodes) - 0.5, *extent[:2], color="white", linewidth=0.6)
        row_points = ax.bbox.height * 72 / ax.figure.dpi / n_nodes
        usual_points = ax.get_yticklabels()[0].get_fontproperties().get_size_in_points()
        ax.tick_params(axis="y", length=0, labelsize=min(usual_points, 0.95 * row_points))
    else:
        ids, starts, sizes = np.unique(usual[order], return_index=True, return_counts=True)
        marks = key.marks(ax, ids.tolist(), (starts + sizes / 2 - 0.5).tolist())
        ax.set_yticks(list(marks), list(marks.values()), fontsize=MARK_POINTS)
        ax.tick_params(axis="y", length=0)
        ax.hlines(starts[np.isin(ids, key.ids)] - 0.5, *extent[:2], color="white", linewidth=0.5)
    if n_nodes < len(nodes):
        ax.set_ylabel(f"The {n_nodes:,} of {len(nodes):,} nodes\nin the largest communities")
    else:
        ax.set_ylabel("Node" if n_nodes <= _MOST_NAMES else f"{n_nodes:,} nodes, by community")
    ax.spines[["left", "top", "right"]].set_visible(False)
    steps = np.diff(times)
    gaps = np.flatnonzero(steps > _GAP_STEPS * np.median(steps)) if len(steps) else steps[:0]
    if 0 < len(gaps) <= _MOST_GAPS:
        ax.vlines(gaps + 0.5, *extent[2:], color="white", linewidth=1, linestyle="dashed")
    label_time_axis(ax, times)
    key.add_legend(ax, labels[:, drawn], show_absent=True)
    return ax


def figure_size(n_nodes: int) -> tuple[float, float]:
    """Return inches that leave room for the nodes' names."""
    return 7.2, max(3.8, 0.9 + 0.13 * n_nodes) if n_nodes <= _MOST_NAMES else 4.2


def _node_order(labels: np.ndarray, usual: np.ndarray, largest: list[int]) -> np.ndarray:
    away = np.where(labels == usual, -1, labels)
    when_away = np.arange(1, len(labels) + 1) @ (away >= 0) / np.maximum((away >= 0).sum(axis=0), 1)
    groups = (usual < 0, ~np.isin(usual, largest), usual)
    return np.lexsort((*groups, _commonest(away), when_away, (labels < 0).sum(axis=0))[::-1])


def _commonest(labels: np.ndarray) -> np.ndarray:
    """Return each node's commonest community, or -1 if it has none."""
    nodes = range(labels.shape[1])
    main = main_communities(Side(labels, nodes, np.arange(len(labels))))["community"]
    return main.reindex(nodes, fill_value=-1).to_numpy()
