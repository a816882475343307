"""What the plots share: their input, the nodes' names and the time axis."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator

from sdcd.history.spells import Spells
from sdcd.io.times.texts import time_texts
from sdcd.plotting.ends import drawn_to_the_ends
from sdcd.plotting.style import literal
from sdcd.report.results import Side, results_of
from sdcd.report.titles import community_names
from sdcd.report.wording import shorten

_NAME_LENGTH = 24
_MOST_TICKS = 12
_DIGIT_WIDTH = 0.62  # as a share of the font's size


class Tracked(NamedTuple):
    """The labels, with the nodes' names and the snapshots' times."""

    spells: Spells
    nodes: Sequence[Hashable]
    times: np.ndarray
    names: Mapping[int, Hashable] | None = None  # of the communities
    known: Collection[int] = ()  # the ids that are named after a known group, and not a member


def tracked_of(side: Side) -> Tracked:
    """Return what the plots need of the results."""
    spells = drawn_to_the_ends(side.spells, side.history.states)
    return Tracked(spells, side.nodes, side.times, community_names(side), side.names.keys())


def unpack(tracker_or_labels: Any) -> Tracked:
    """Accept a fitted tracker or an array of labels."""
    if isinstance(tracker_or_labels, Tracked):
        return tracker_or_labels
    if hasattr(tracker_or_labels, "fit"):
        return tracked_of(results_of(tracker_or_labels).sides[0])
    labels = np.asarray(tracker_or_labels)
    if labels.ndim != 2 or labels.dtype.kind not in "iu" or not labels.size:
        raise ValueError("pass a fitted CommunityTracker, or integer labels of shape (T, d)")
    spells = Spells.of_table(labels.astype(np.int64))
    return Tracked(spells, range(labels.shape[1]), np.arange(len(labels)))


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 3.8)) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    import matplotlib.pyplot as plt  # only now, because it chooses a back end

    return plt.subplots(figsize=size, layout="constrained")[1]


def short_name(name: Hashable) -> str:
    """Return a node's name as a label of bounded length."""
    return literal(shorten(name, _NAME_LENGTH))


def label_time_axis(ax: Axes, times: np.ndarray, *, only: np.ndarray | None = None) -> None:
    """Mark x = 0, 1, ... with the times of all snapshots, or of ``only`` some."""
    texts = ["\n".join(reversed(text.split())) for text in time_texts(times)]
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
