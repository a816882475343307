"""What the plots share: their input, the communities' colours, the legend and the time axis."""

from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, Locator
from sklearn.utils.validation import check_is_fitted

from sdcd.plotting.style import PALETTE, literal

# Past Okabe and Ito's seven hues come six of Paul Tol's, then all thirteen paler, then darker.
_HUES = to_rgba_array(
    [*PALETTE[:7], "#332288", "#882255", "#999933", "#666666", "#8C510A", "#AA4499"]
)[:, :3]
_COLOURS = np.vstack([_HUES, 0.45 * _HUES + 0.55, 0.55 * _HUES])
_LEGEND_ENTRIES = 16
_NAME_LENGTH = 24
_MOST_TICKS = 12
_DIGIT_WIDTH = 0.62  # as a share of the font's size


class Tracked(NamedTuple):
    """Labels of shape (T, d), with the nodes' names and the snapshots' times."""

    labels: np.ndarray
    nodes: Sequence[Hashable]
    times: np.ndarray


def unpack(tracker_or_labels: Any) -> Tracked:
    """Accept a fitted tracker or an array of labels."""
    if isinstance(tracker_or_labels, Tracked):
        return tracker_or_labels
    if hasattr(tracker_or_labels, "fit"):
        check_is_fitted(tracker_or_labels, "labels_")
        return Tracked(
            tracker_or_labels.labels_, tracker_or_labels.nodes_, tracker_or_labels.times_
        )
    labels = np.asarray(tracker_or_labels)
    if labels.ndim != 2 or labels.dtype.kind not in "iu" or not labels.size:
        raise ValueError("pass a fitted CommunityTracker, or integer labels of shape (T, d)")
    return Tracked(labels.astype(np.int64), range(labels.shape[1]), np.arange(len(labels)))


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 3.8)) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    import matplotlib.pyplot as plt  # only now, because it chooses a back end

    return plt.subplots(figsize=size, layout="constrained")[1]


def colours_of(labels: Any) -> Any:
    """Return RGB colours: the same for an id in every plot, and white for no community."""
    labels = np.asarray(labels)
    return np.where(labels[..., None] < 0, 1.0, _COLOURS[labels % len(_COLOURS)])


def short_name(name: Hashable) -> str:
    """Return a node's name as a label of bounded length."""
    text = " ".join(str(name).split())
    return literal(text if len(text) <= _NAME_LENGTH else f"{text[: _NAME_LENGTH - 1]}…")


def add_legend(ax: Axes, labels: np.ndarray, *, show_absent: bool = False) -> None:
    """List the largest communities beside the axes."""
    ids, sizes = np.unique(labels[labels >= 0], return_counts=True)
    shown = np.sort(ids[np.argsort(-sizes, kind="stable")[:_LEGEND_ENTRIES]])
    handles = [Patch(facecolor=colours_of(id_), label=str(id_)) for id_ in shown]
    if show_absent and (labels < 0).any():
        handles.append(Patch(facecolor="white", edgecolor="0.5", linewidth=0.5, label="absent"))
    ax.legend(
        handles=handles,
        title="Community"
        if len(shown) == len(ids)
        else f"Largest {len(shown)} of\n{len(ids):,} communities",
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=1 + (len(handles) > 12),
        alignment="left",
        frameon=False,
        borderaxespad=0,
        handlelength=1,
        columnspacing=1,
    )


def label_time_axis(ax: Axes, times: np.ndarray, *, only: np.ndarray | None = None) -> None:
    """Mark x = 0, 1, ... with the times of all snapshots, or of ``only`` some."""
    texts = _time_texts(times)
    if only is not None:
        texts = [texts[snapshot] for snapshot in only]
    ax.xaxis.set_major_locator(_SpacedLocator(ax, texts))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda at, _: texts[round(at)] if 0 <= round(at) < len(texts) else "")
    )
    are_positions = times.dtype.kind != "M" and np.array_equal(times, np.arange(len(times)))
    ax.set_xlabel("Snapshot" if are_positions else "Time")


class _SpacedLocator(Locator):
    """Marks as many positions as their texts have room for, once the layout has sized the axes."""

    def __init__(self, ax: Axes, texts: list[str]) -> None:
        self.ax, self.count = ax, len(texts)
        self.characters = max(len(line) for text in texts for line in text.split("\n"))

    def __call__(self) -> list[int]:
        low, high = sorted(self.ax.get_xlim())
        font = self.ax.xaxis.get_major_ticks(1)[0].label1.get_fontproperties()
        needed = (_DIGIT_WIDTH * self.characters + 0.5) * font.get_size_in_points()
        room = max(self.ax.bbox.width * 72 / self.ax.figure.dpi, 1)
        least = (high - low) * max(needed / room, 1 / _MOST_TICKS)
        steps = (step * 10**power for power in count() for step in (1, 2, 3, 5))
        step = next(step for step in steps if step >= least)
        return [at for at in range(0, self.count, step) if low <= at <= high]


def _time_texts(times: np.ndarray) -> list[str]:
    """Write times no more finely than they need."""
    if times.dtype.kind != "M":
        return [f"{time:.12g}" for time in times.tolist()]
    units: Any = ("Y", "M", "D", "m", "s", "ms")
    unit: Any = next((unit for unit in units if (times.astype(f"M8[{unit}]") == times).all()), "us")
    stamps = np.datetime_as_string(times, unit)
    return ["\n".join(reversed(stamp.split("T"))) for stamp in stamps]
