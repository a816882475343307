"""The map of every node's community over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sdcd.history.spells import Spells
from sdcd.plotting.common import Tracked, axes_or_new, label_time_axis, short_name, unpack
from sdcd.plotting.key import Key
from sdcd.report.memberships import Memberships

_GAP_STEPS = 4
_MOST_GAPS = 20
_BETWEEN_BANDS = 0.4  # of their mean thickness
_MOST_NAMES = 40
_MOST_ROWS = 2000  # more than a printed page can show
_LEAST_FILLED = 0.2  # the share of such a map that must have a label, for its rows to be legible


def plot_communities(tracker_or_labels: Any, ax: Axes | None = None) -> Axes:
    """Draw one row per node and one column per snapshot, coloured by community.

    Nodes are grouped by their usual community, then by where and when they move. Up to 40 are
    named; beyond 2,000, evenly spaced rows of that order are drawn. White means no community, and
    a dashed line marks a long gap between two snapshots. The 20 largest communities have a colour,
    and are named on their bands, by their known group or a central member. If they hold under half
    of the labels, only their usual members are drawn. A tracker's nodes are drawn to the two ends
    of the data if their silence there is no longer than a usual pause, as in `plot_flows`.

    If there are over 2,000 nodes, and four fifths of that map would be white, each of the largest
    communities is drawn as a band instead, as thick as it has members at each snapshot.

    Parameters
    ----------
    tracker_or_labels : fitted CommunityTracker, or integer array of shape (T, d)
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from sdcd import CommunityTracker
    >>> from sdcd.generators import dynamic_sbm
    >>> from sdcd.plotting import plot_communities
    >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
    >>> tracker = CommunityTracker(random_state=0).fit(network)
    >>> plot_communities(tracker).figure.savefig("communities.png")
    """
    tracked = unpack(tracker_or_labels)
    spells, nodes, times, key = *tracked[:3], Key(tracked)
    ax = axes_or_new(ax, figure_size(len(nodes)))
    if len(nodes) > _MOST_ROWS and 0 < spells.length.sum() < _LEAST_FILLED * np.prod(spells.shape):
        _draw_bands(ax, tracked, key)
    else:
        _draw_rows(ax, tracked, key)
    ax.spines[["left", "top", "right"]].set_visible(False)
    steps = np.diff(times)
    gaps = np.flatnonzero(steps > _GAP_STEPS * np.median(steps)) if len(steps) else steps[:0]
    if 0 < len(gaps) <= _MOST_GAPS:
        ax.vlines(gaps + 0.5, *ax.get_ylim(), color="white", linewidth=1, linestyle="dashed")
    label_time_axis(ax, times)
    return ax


def _draw_bands(ax: Axes, tracked: Tracked, key: Key) -> None:
    cells, n_snapshots = tracked.spells.cells, len(tracked.times)
    sizes = np.zeros((len(key.ids), n_snapshots))
    for size, id_ in zip(sizes, key.ids, strict=True):
        size[cells.snapshot[cells.community == id_]] = cells.size[cells.community == id_]
    peaks = sizes.max(axis=1)
    lanes = peaks + _BETWEEN_BANDS * peaks.mean()
    middles, edges = np.cumsum(lanes) - lanes / 2, np.arange(n_snapshots + 1) - 0.5
    for size, middle, colour in zip(sizes, middles, key.colours(key.ids), strict=True):
        half = np.append(size, size[-1]) / 2
        ax.fill_between(edges, middle - half, middle + half, step="post", color=colour, linewidth=0)
    ax.set(xlim=edges[[0, -1]], ylim=(lanes.sum(), 0))
    ax.set_yticks([])
    _name_bands(ax, tracked.spells, key, key.ids, middles.tolist())
    ax.set_ylabel(f"Members at each time\n(up to {peaks.max():,.0f} in the thickest band)")
    key.add_legend(ax, np.array(key.ids))


def _draw_rows(ax: Axes, tracked: Tracked, key: Key) -> None:
    spells, nodes, times = tracked[:3]
    usual = Memberships(spells).main_community
    order = _node_order(spells, usual, key.ids)
    if key.crowded and np.isin(usual, key.ids).any():
        order = order[np.isin(usual[order], key.ids)]
    n_snapshots, n_nodes = len(times), len(order)
    drawn = order[np.linspace(0, n_nodes - 1, min(n_nodes, _MOST_ROWS)).round().astype(int)]
    extent = (-0.5, n_snapshots - 0.5, n_nodes - 0.5, -0.5)
    labels = spells.paths(drawn)
    ax.imshow(key.colours(labels.T), aspect="auto", interpolation="nearest", extent=extent)
    ids, starts, sizes = np.unique(usual[order], return_index=True, return_counts=True)
    _name_bands(ax, spells, key, ids.tolist(), (starts + sizes / 2 - 0.5).tolist())
    if n_nodes <= _MOST_NAMES:
        ax.set_yticks(range(n_nodes), [short_name(nodes[node]) for node in order])
        ax.hlines(np.arange(1, n_nodes) - 0.5, *extent[:2], color="white", linewidth=0.6)
        row_points = ax.bbox.height * 72 / ax.figure.dpi / n_nodes
        usual_points = ax.get_yticklabels()[0].get_fontproperties().get_size_in_points()
        ax.tick_params(axis="y", length=0, labelsize=min(usual_points, 0.95 * row_points))
    else:
        ax.set_yticks([])
        ax.hlines(starts[np.isin(ids, key.ids)] - 0.5, *extent[:2], color="white", linewidth=0.5)
    if n_nodes < len(nodes):
        ax.set_ylabel(f"The {n_nodes:,} of {len(nodes):,} nodes\nin the largest communities")
    else:
        ax.set_ylabel("Node" if n_nodes <= _MOST_NAMES else f"{n_nodes:,} nodes, by community")
    key.add_legend(ax, labels, show_absent=True)


def _name_bands(ax: Axes, spells: Spells, key: Key, ids: list[int], heights: list[float]) -> None:
    """Write each name in the middle of its community's life, but clear of the two sides."""
    community, snapshot, size = spells.cells
    places = np.unique(np.append(ids, community), return_inverse=True)[1]  # ids may be huge
    of_ids, of_cells = places[: len(ids)], places[len(ids) :]
    states, moments = (np.bincount(of_cells, x, len(places)) for x in (size, size * snapshot))
    xs = (moments / states.clip(1))[of_ids].clip(*(np.array([0.15, 0.85]) * spells.shape[0] - 0.5))
    key.name_bands(ax, zip(ids, xs, heights, ["center"] * len(ids), strict=True))


def figure_size(n_nodes: int) -> tuple[float, float]:
    """Return inches that leave room for the nodes' names."""
    return 7.2, max(3.8, 0.9 + 0.13 * n_nodes) if n_nodes <= _MOST_NAMES else 4.2


def _node_order(spells: Spells, usual: np.ndarray, largest: list[int]) -> np.ndarray:
    is_away = spells.community != usual[spells.node]
    fields = (spells.node, spells.community, spells.first, spells.stop)
    away = Spells(spells.shape, *(field[is_away] for field in fields))
    elsewhere = Memberships(away).main_community
    groups = (usual < 0, ~np.isin(usual, largest), usual)
    time_present = np.bincount(spells.node, spells.length, len(usual))
    return np.lexsort((*groups, elsewhere, _mean_time(away), -time_present)[::-1])


def _mean_time(spells: Spells) -> np.ndarray:
    """Return the mean of each node's snapshots, counted from 1, or 0 if it has none."""
    n_nodes, middles = spells.shape[1], (spells.first + spells.stop + 1) / 2
    counts = np.bincount(spells.node, spells.length, n_nodes)
    return np.bincount(spells.node, middles * spells.length, n_nodes) / np.maximum(counts, 1)
