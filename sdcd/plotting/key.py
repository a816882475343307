"""The communities that a plot tells apart, with their colours and their legend."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from sdcd.plotting.common import Tracked, short_name
from sdcd.report.appearance import community_colours

_GREY = 0.86
_LONG_LEGEND = 12
_COMPACT: dict[str, Any] = {"fontsize": 7, "title_fontsize": 8, "labelspacing": 0.3}
_NAME_POINTS = 7
_NAME_REACH = 0.5  # of the width, within which two names in one row may collide
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.8, "linewidth": 0}


class Key:
    """The largest communities, each with a colour of its own. All others are grey.

    Attributes
    ----------
    ids : list of int
        The largest communities, in order of id.
    n_others : int
    crowded : bool
        Whether the others hold most labels, so that a plot of all would be mostly grey.
    """

    def __init__(self, tracked: Tracked) -> None:
        spells = tracked.spells
        self._colours = community_colours(spells)
        self._names, self._known = tracked.names, tracked.known
        self.ids = sorted(self._colours)
        self.n_others = len(spells.largest_first) - len(self.ids)
        ids, _, sizes = spells.cells
        self.crowded = 2 * sizes[np.isin(ids, self.ids)].sum() < sizes.sum()

    def colours(self, labels: Any) -> Any:
        """Return RGB colours: the same for an id in every plot, and white for no community."""
        ids, codes = np.unique(labels, return_inverse=True)
        table = [self._colours.get(id_, [1.0 if id_ < 0 else _GREY] * 3) for id_ in ids.tolist()]
        return np.array(table).reshape(-1, 3)[codes.reshape(np.shape(labels))]

    def add_legend(self, ax: Axes, drawn: np.ndarray, *, show_absent: bool = False) -> None:
        """Name the communities among the ``drawn`` labels, beside the axes."""
        ids = set(np.unique(drawn).tolist())
        handles = [
            Patch(facecolor=self.colours(id_), label=self._label(id_))
            for id_ in self.ids
            if id_ in ids
        ]
        if ids - {-1, *self.ids}:
            handles.append(Patch(facecolor=str(_GREY), label="any other"))
        if show_absent and -1 in ids:
            white = Patch(facecolor="white", edgecolor="0.5", linewidth=0.5, label="absent or none")
            handles.append(white)
        title = "Community"
        if self.n_others:
            title = f"Largest {len(self.ids)} of\n{len(self.ids) + self.n_others:,} communities"
        if self._names:
            is_known = [id_ in self._known for id_ in self.ids if id_ in ids]
            if not any(is_known):
                title += ",\nwith a central member"
            elif all(is_known):
                title += ",\nwith its known group"
            else:
                title += ",\nwith its known group\nor a central member"
        compact = _COMPACT if len(handles) > _LONG_LEGEND else {}
        ax.legend(
            handles=handles,
            title=title,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            alignment="left",
            frameon=False,
            borderaxespad=0,
            handlelength=1,
            **compact,
        )

    def name_bands(self, ax: Axes, places: Iterable[tuple[int, float, float, str]]) -> None:
        """Write each id and its name at an x and a y, so aligned, unless its row is taken."""
        points = ax.bbox.height * 72 / ax.figure.dpi / abs(np.subtract(*ax.get_ylim()))
        reach, taken = _NAME_REACH * np.ptp(ax.get_xlim()), list[tuple[float, float]]()
        for id_, x, y, ha in places:
            is_clear = all(
                abs(y - other_y) * points > _NAME_POINTS or abs(x - other_x) > reach
                for other_x, other_y in taken
            )
            if id_ in self._colours and is_clear:
                taken.append((x, y))
                name = ax.text(x, y, self._label(id_), size=_NAME_POINTS, ha=ha, va="center")
                name.set(bbox=_BACKING, in_layout=False)

    def _label(self, id_: int) -> str:
        return f"{id_}: {short_name(self._names[id_])}" if self._names else str(id_)
