"""The alluvial diagram of nodes flowing between communities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from sdcd.plotting.common import axes_or_new, label_time_axis, unpack
from sdcd.plotting.key import Key
from sdcd.report.appearance import stacking_order

_DEFAULT_COLUMNS = 6
_BAR_WIDTH = 0.1
_GAP_SHARE = 0.15  # of the height, left between the bars of a column


def plot_flows(
    tracker_or_labels: Any, ax: Axes | None = None, *, snapshots: Sequence[int] | None = None
) -> Axes:
    """Draw communities as bars, joined by ribbons as thick as the number of nodes they share.

    Where a bar is taller than its ribbons, nodes have arrived or left. The 20 largest communities
    are named on their bands, by their known group or a central member. The others share one grey
    bar or, if they hold most of the labels, are left out.

    Parameters
    ----------
    tracker_or_labels : fitted CommunityTracker, or integer array of shape (T, d)
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.
    snapshots : sequence of int, optional
        The positions of the snapshots to show; by default six, evenly spaced.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from sdcd import CommunityTracker
    >>> from sdcd.generators import dynamic_sbm
    >>> from sdcd.plotting import plot_flows
    >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
    >>> tracker = CommunityTracker(random_state=0).fit(network)
    >>> plot_flows(tracker, snapshots=[0, 2, 5]).figure.savefig("flows.png")
    """
    tracked = unpack(tracker_or_labels)
    shown, key = _choose_snapshots(snapshots, len(tracked.times)), Key(tracked)
    ax = axes_or_new(ax, (7.2, 4.2))
    spells, everyone = tracked.spells, np.arange(len(tracked.nodes))
    labels = np.array([spells.at(everyone, t) for t in shown % len(tracked.times)])
    others = spells.community.max(initial=-1) + 1
    labels = np.where(
        (labels < 0) | np.isin(labels, key.ids), labels, -1 if key.crowded else others
    )
    ids = np.array([*stacking_order(labels[:-1], labels[1:], key.ids), others, -1])
    order = np.argsort(ids, kind="stable")
    codes = order[np.searchsorted(ids[order], labels)]
    sizes = np.array([np.bincount(row, minlength=len(ids)) for row in codes]) * (ids >= 0)
    gap = _GAP_SHARE * sizes.sum(axis=1).max() / max((sizes > 0).sum(axis=1).max() - 1, 1)
    room = sizes + gap * (sizes > 0)
    tops = np.cumsum(room, axis=1) - room - (room.sum(axis=1, keepdims=True) - gap) / 2

    for x in range(len(shown) - 1):
        both = (labels[x] >= 0) & (labels[x + 1] >= 0)
        ax.add_collection(_ribbons(x, codes[x : x + 2, both], tops[x : x + 2], key.colours(ids)))
    column, community = np.nonzero(sizes)
    heights, starts = sizes[column, community], tops[column, community]
    ax.bar(column, heights, _BAR_WIDTH, starts, color=key.colours(ids[community]), zorder=2)
    reach = max(-1.02 * tops.min(), 1)
    ax.set(xlim=(-_BAR_WIDTH, len(shown) - 1 + _BAR_WIDTH), ylim=(reach, -reach), yticks=[])
    _name_bars(ax, key, ids, sizes, tops)
    which = "Nodes in the largest communities\n" if key.crowded else "Nodes "
    ax.set_ylabel(f"{which}(up to {sizes.sum(axis=1).max():,} at a time)")
    label_time_axis(ax, tracked.times, only=shown)
    ax.spines[:].set_visible(False)
    ax.tick_params(axis="x", length=0)
    key.add_legend(ax, labels)
    return ax


def _name_bars(ax: Axes, key: Key, ids: np.ndarray, sizes: np.ndarray, tops: np.ndarray) -> None:
    """Put each community's name beside its tallest bar, where it goes on if there is room."""
    places = []
    for community in np.argsort(-sizes.max(axis=0), kind="stable"):
        x = int(sizes[:, community].argmax())
        is_near_end = x >= max(len(sizes) - 2, 1) and sizes[x - 1, community] > 0
        has_ended = x > 0 and not sizes[x + 1 :, community].any()
        side, align = (-1, "right") if is_near_end or has_ended else (1, "left")
        if size := sizes[x, community]:
            y = tops[x, community] + size / 2
            places.append((int(ids[community]), x + 0.8 * side * _BAR_WIDTH, y, align))
    key.name_bands(ax, places)


def _choose_snapshots(snapshots: Sequence[int] | None, count: int) -> np.ndarray:
    if snapshots is None:
        return np.linspace(0, count - 1, min(count, _DEFAULT_COLUMNS)).round().astype(int)
    shown = np.asarray(snapshots)
    if shown.ndim != 1 or shown.dtype.kind not in "iu" or not np.all(abs(shown + 0.5) < count):
        raise ValueError(f"snapshots must list positions from 0 to {count - 1}, not {snapshots}")
    return shown


def _ribbons(x: int, codes: np.ndarray, tops: np.ndarray, rgb: np.ndarray) -> PolyCollection:
    (sources, targets), counts = np.unique(codes, axis=1, return_counts=True)
    leaving, arriving = tops.copy()
    across = np.linspace(0, 1, 30)
    xs = x + _BAR_WIDTH / 2 + across * (1 - _BAR_WIDTH)
    outlines = []
    for source, target, count in zip(sources, targets, counts, strict=True):
        rise = arriving[target] - leaving[source]
        upper = leaving[source] + rise * across**2 * (3 - 2 * across)
        outlines.append(np.column_stack([np.r_[xs, xs[::-1]], np.r_[upper, upper[::-1] + count]]))
        leaving[source] += count
        arriving[target] += count
    # Those who move are the news, so their ribbons are the stronger.
    colours = np.column_stack([rgb[sources], np.where(sources == targets, 0.3, 0.65)])
    return PolyCollection(outlines, facecolors=colours, linewidths=0)
