"""The paths of nodes through the spectral embedding."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.linalg import orthogonal_procrustes

from sdcd.history.spells import Spells
from sdcd.plotting.common import axes_or_new, label_time_axis, short_name, unpack
from sdcd.plotting.key import Key

_MOST_PATHS = 200
_MOST_MOVERS = 30
_MOST_NAMES = 15
_NAME_POINTS = 8


def plot_trajectories(
    tracker: Any, ax: Axes | None = None, *, nodes: Iterable[Hashable] | None = None
) -> Axes:
    """Draw each node's path through the embedding, coloured by its community on the way.

    Each snapshot's basis is rotated to match the one before, and the paths are projected on
    a plane: that of their principal axes or, with more than three communities, the one that best
    spreads these around a circle. A dot marks the end of a path; nodes that change community are
    drawn more strongly. A one-dimensional embedding is drawn against time.

    Parameters
    ----------
    tracker : fitted CommunityTracker
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.
    nodes : iterable of node names, optional
        Whose paths to draw. By default all, or about 200 spread over the 20 largest
        communities.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from sdcd import CommunityTracker
    >>> from sdcd.generators import dynamic_sbm
    >>> from sdcd.plotting import plot_trajectories
    >>> network, _ = dynamic_sbm(40, 6, p_in=0.8, p_out=0.05, random_state=0)
    >>> tracker = CommunityTracker(random_state=0).fit(network)
    >>> plot_trajectories(tracker, nodes=[0, 39]).figure.savefig("paths.png")
    """
    if not hasattr(tracker, "fit"):
        raise ValueError("pass a fitted CommunityTracker: labels alone have no embedding")
    tracked = unpack(tracker)
    spells, names, times, key = *tracked[:3], Key(tracked)
    highest = _highest_ids(spells, spells.community)
    moves = np.isin(np.arange(len(names)), spells.node[spells.community != highest[spells.node]])
    coloured = np.where(np.isin(spells.community, key.ids), spells.community, -1)
    usual = _sample(_highest_ids(spells, coloured), moves)
    chosen = usual if nodes is None else _positions(nodes, names, highest)
    paths = _project(tracker.embeddings_, chosen, usual, spells.paths(usual))
    labels = spells.paths(chosen)
    ax = axes_or_new(ax, (6.4, 4.2))
    if paths.shape[2] == 1:
        clock = np.broadcast_to(np.arange(len(times))[:, None, None], paths.shape)
        paths = np.concatenate([clock, paths], axis=2)
        label_time_axis(ax, times)
        ax.set_ylabel("Embedding")
    else:
        ax.set(
            xlabel="Embedding, first axis", ylabel="Embedding, second axis", xticks=[], yticks=[]
        )

    few = len(chosen) <= _MOST_NAMES
    for at, node in enumerate(chosen):
        seen = labels[:, at] >= 0
        points, ids = paths[seen, at], labels[seen, at]
        # A step has the colour of its end, and steps of one colour are one line.
        starts = np.flatnonzero(np.diff(ids[1:], prepend=-1))
        strong = few or moves[node]
        line = LineCollection(
            [points[start : stop + 1] for start, stop in pairwise([*starts, len(ids) - 1])],
            colors=key.colours(ids[starts + 1]),
            linewidths=1.2 if strong else 0.6,
            alpha=0.9 if strong else 0.35,
            zorder=1 + strong,
        )
        ax.add_collection(line, autolim=False)
    ax.update_datalim(paths[labels >= 0])
    last = len(labels) - 1 - np.argmax(labels[::-1] >= 0, axis=0)
    each = np.arange(len(chosen))
    ends, colours = paths[last, each], key.colours(labels[last, each])
    ax.scatter(
        ends[:, 0], ends[:, 1], s=28 if few else 10, c=colours, edgecolors="white", lw=0.3, zorder=3
    )
    ax.margins(0.1 if few else 0.04)
    ax.autoscale_view()
    if few:
        _name_ends(ax, [short_name(names[node]) for node in chosen], ends)
    key.add_legend(ax, labels)
    return ax


def _name_ends(ax: Axes, names: list[str], ends: np.ndarray) -> None:
    """Put each name beside its dot, raised clear of the names below it."""
    points = ax.transData.transform(ends) * 72 / ax.figure.dpi
    placed: list[tuple[float, float, float]] = []
    for at in np.argsort(points[:, 1]):
        (left, y), width = points[at], _NAME_POINTS * (0.6 * len(names[at]) + 1)
        below = [top for start, end, top in placed if start < left + width and left < end]
        bottom = max([y, *below])
        placed.append((left, left + width, bottom + 1.3 * _NAME_POINTS))
        leader = {"arrowstyle": "-", "color": "0.5", "linewidth": 0.4, "relpos": (0, 0.5)}
        ax.annotate(
            names[at],
            ends[at],
            (5, 2 + bottom - y),
            textcoords="offset points",
            fontsize=_NAME_POINTS,
            arrowprops=leader if bottom > y else None,
        )


def _highest_ids(spells: Spells, ids: np.ndarray) -> np.ndarray:
    """Return the highest of the ids that are given for each node's spells, or -1."""
    highest = np.full(spells.shape[1], -1)
    np.maximum.at(highest, spells.node, ids)
    return highest


def _sample(ids: np.ndarray, moves: np.ndarray) -> np.ndarray:
    by_community = np.argsort(ids, kind="stable")
    labelled = by_community[ids[by_community] >= 0]
    if len(labelled) <= _MOST_PATHS:
        return labelled

    def spread(nodes: np.ndarray, most: int) -> np.ndarray:
        return nodes[np.linspace(0, len(nodes) - 1, min(most, len(nodes))).astype(int)]

    movers, others = labelled[moves[labelled]], labelled[~moves[labelled]]
    return np.r_[spread(others, _MOST_PATHS - _MOST_MOVERS), spread(movers, _MOST_MOVERS)]


def _positions(nodes: Iterable[Hashable], names: Sequence[Hashable], ids: np.ndarray) -> np.ndarray:
    labelled = {names[at]: at for at in np.flatnonzero(ids >= 0).tolist()}
    wanted = list(nodes) if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes]
    if not wanted or (unknown := [name for name in wanted if name not in labelled]):
        cause = f"{unknown[0]!r} is not one" if wanted else "it is empty"
        raise ValueError(f"nodes must name nodes that have a community, but {cause}")
    return np.array([labelled[name] for name in wanted])


def _project(
    embeddings: np.ndarray, chosen: np.ndarray, usual: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    """Return the chosen nodes' aligned coordinates in a plane that suits the usual nodes."""
    aligned, previous = [], embeddings[0]
    for basis in embeddings:
        if basis.any() and previous.any():
            basis = basis @ orthogonal_procrustes(basis, previous)[0]
        previous = basis if basis.any() else previous
        aligned.append(basis[np.r_[chosen, usual]])
    paths, reference = np.split(np.array(aligned), [len(chosen)], axis=1)
    points, communities = reference[labels >= 0], labels[labels >= 0]
    centre = points.mean(axis=0)
    return (paths - centre) @ _plane(points - centre, communities)


def _plane(points: np.ndarray, communities: np.ndarray) -> np.ndarray:
    _, codes, sizes = np.unique(communities, return_inverse=True, return_counts=True)
    if len(sizes) <= 3 or points.shape[1] <= 2:
        return np.linalg.svd(points, full_matrices=False)[2][:2].T
    # An orthonormal basis varies equally along all axes, so the principal two would show a few
    # communities and heap up the rest.
    arcs = np.sqrt(sizes) / np.sqrt(sizes).sum()
    angles = 2 * np.pi * (np.cumsum(arcs) - arcs / 2)[codes]
    return np.linalg.lstsq(points, np.column_stack([np.cos(angles), np.sin(angles)]), rcond=1e-4)[0]
