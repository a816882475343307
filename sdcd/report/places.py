"""The network of communities: a lasting place for each, and the weight between them."""

from itertools import pairwise
from typing import Any

import numpy as np

from sdcd.report.mixing import Links
from sdcd.report.results import Side
from sdcd.report.tables import community_sizes

_AT_A_TIME, _IN_ALL = 30, 300  # communities
_LINKS_AT_A_TIME, _LINKS_IN_ALL = 80, 50_000
_SIZE = np.array([900, 520])  # of the drawing, in its own units
_FILLED = 0.1  # the share of it that the circles cover at their fullest
_WIDEST = 60  # radius
_ROOM = 17  # around a circle, for its name
_WIDE = 1.4  # that room is an ellipse, since a name is wider than it is high
_STEPS = 150


def community_map(side: Side) -> dict[str, Any] | None:
    """Return the places, and the links of each snapshot; None without the edges."""
    if side.mixing is None:
        return None
    cells = community_sizes(side).sort_values("size", ascending=False, kind="stable")
    shown = cells.groupby("snapshot").head(_AT_A_TIME)
    ids = shown.groupby("community")["size"].sum().nlargest(_IN_ALL).index.to_numpy()
    if not len(ids):
        return None
    table = shown.pivot(index="snapshot", columns="community", values="size")
    sizes = table.reindex(index=range(len(side.times)), columns=ids).fillna(0).to_numpy(np.int64)
    links = _links(side, ids, sizes)
    scale = np.sqrt(_FILLED * _SIZE.prod() / np.pi / sizes.sum(axis=1).max())
    scale = min(scale, _WIDEST / np.sqrt(sizes.max()))
    places = _lay_out(sizes, links, scale * np.sqrt(sizes.max(axis=0)) + _ROOM)
    most = min(_LINKS_AT_A_TIME, max(_LINKS_IN_ALL // len(sizes), 1))
    shares = (links.weights / (links.weights.max(initial=0) or 1)).round(4)
    rows = np.column_stack([links.lower, links.higher, shares])
    bounds = np.searchsorted(links.snapshot, np.arange(len(sizes) + 1)).tolist()
    return {
        "size": _SIZE.tolist(),
        "scale": scale,
        "mostLinks": most,
        "ids": ids.tolist(),
        "places": places.round().tolist(),
        "sizes": sizes.tolist(),
        "links": [rows[start:stop][:most].tolist() for start, stop in pairwise(bounds)],
    }


def _links(side: Side, ids: np.ndarray, sizes: np.ndarray) -> Links:
    """Return the summed links between positions in ``ids``, by snapshot, the heaviest first."""
    assert side.mixing is not None
    position = np.full(max(len(side.mixing.total), ids.max() + 1), -1)
    position[ids] = np.arange(len(ids))
    # The links of a community of one would be that node's own edges.
    is_group = np.pad(sizes > 1, ((0, 0), (0, 1)))
    shape = len(sizes), len(position), len(position)
    keys, weights = [np.zeros(0, np.intp)], [np.zeros(0)]
    for snapshot, lower, higher, own in side.mixing.links:
        kept = is_group[snapshot, position[lower]] & is_group[snapshot, position[higher]]
        keys.append(np.ravel_multi_index((snapshot[kept], lower[kept], higher[kept]), shape))
        weights.append(own[kept])
    distinct, which = np.unique(np.concatenate(keys), return_inverse=True)
    sums = np.bincount(which, np.concatenate(weights))
    snapshot, lower, higher = np.unravel_index(distinct, shape)
    order = np.lexsort((-sums, snapshot))
    return Links(snapshot[order], position[lower[order]], position[higher[order]], sums[order])


def _lay_out(sizes: np.ndarray, links: Links, radii: np.ndarray) -> np.ndarray:
    """Place the circles by Fruchterman and Reingold's forces, and then part those that overlap.

    Only communities that are drawn together repel, so one may take the place of one that is gone.
    """
    n, is_drawn = sizes.shape[1], (sizes > 0).astype(np.float32)
    together = (is_drawn.T @ is_drawn > 0) & ~np.eye(n, dtype=bool)
    pull = np.zeros((n, n))
    np.add.at(pull, (links.lower, links.higher), links.weights)
    pull += pull.T
    strength = np.sqrt(pull.sum(axis=1))
    pull /= np.where(pull > 0, np.outer(strength, strength), 1)
    push = together / np.maximum(together.sum(axis=1, keepdims=True), 1)

    turns = np.arange(n) * np.pi * (3 - np.sqrt(5))
    points = np.sqrt(np.arange(1, n + 1) / n) * np.exp(1j * turns)  # x + iy, as in a sunflower
    for heat in np.linspace(0.3, 0.005, _STEPS):
        apart = points[:, None] - points
        distance = np.maximum(abs(apart), 1e-3)
        force = (apart * (push / distance**2 - pull * distance)).sum(axis=1) - 0.3 * points
        points += force * np.minimum(0.3, heat / np.maximum(abs(force), 1e-9))

    # The longest direction runs across the page.
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle(np.sum(points**2)))
    places = np.column_stack([points.real, points.imag])
    places -= (places.min(axis=0) + places.max(axis=0)) / 2
    reach = np.maximum(places.max(axis=0), 0.2)
    margins = radii[:, None] + [3 * _ROOM, 0]
    places = _SIZE / 2 + places / reach * (_SIZE / 2 - margins)
    for _ in range(_STEPS):
        apart = places[:, None] - places
        distance = np.maximum(np.hypot(apart[..., 0] / _WIDE, apart[..., 1]), 1e-3)
        overlap = together * np.maximum(radii[:, None] + radii - distance, 0)
        if overlap.max() < 1:
            break
        places += np.einsum("ij,ijk->ik", overlap / distance / 2, apart)
        places = places.clip(margins, _SIZE - margins)
    return places
