"""Labels to start from: Louvain on stretches of time, or the paper's geodesic."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sdcd.blockmodel.louvain import contract, louvain
from sdcd.blockmodel.merges import matching
from sdcd.blockmodel.model import Terms
from sdcd.blockmodel.states import States, compact, sum_by, weight_inside
from sdcd.tracking.plan import Plan
from sdcd.tracking.spectral import track_spectral

_FINER = 4  # times as many stretches from one start to the next
_LEANING = 0.4  # towards too many communities: merging is surer than splitting
_ROUGH_ITERATIONS = 10


def stretch_counts(n_snapshots: int) -> Iterator[int]:
    """Yield ever finer divisions of time, ending with one stretch per snapshot."""
    count = 1
    while count < n_snapshots:
        count = count * _FINER if 1.5 * count * _FINER < n_snapshots else n_snapshots
        yield count


def louvain_start(
    terms: Terms, n_stretches: int, rng: np.random.Generator, resolution: float | None = None
) -> tuple[np.ndarray, float]:
    """Cluster the edges summed over each stretch of time; return linked labels and the resolution.

    By default that is what a first run implies. Modularity is a planted-partition likelihood at
    the resolution (inside - outside) / log(inside / outside) (Newman, 2016).
    """
    states = terms.states
    stretch = states.snapshot.astype(np.int64) * n_stretches // len(states.clock)
    groups = compact(stretch * states.index.shape[1] + states.node)
    factors = states.by_channel(terms.trust * states.signs)
    edges, degrees = contract(states.edges, groups, factors), sum_by(groups, states.degrees)
    own = np.empty(len(degrees), np.int64)
    own[groups] = stretch
    cost = degrees * factors / (sum_by(own, degrees)[own] + 1e-30)
    mass, positive = np.ascontiguousarray(degrees[:, states.mirror]), factors > 0
    if resolution is None:
        labels = louvain(edges, cost, mass, rng)
        kept = weight_inside(states.edges, labels[groups]).sum(axis=0) * factors
        expected = (sum_by(labels, cost) * sum_by(labels, mass)).sum(axis=0)
        sums = np.array([kept, expected, degrees.sum(axis=0) * factors]) @ positive
        resolution = implied_resolution(*sums)
    labels = louvain(edges, cost * np.where(positive, resolution, 1), mass, rng)
    return _link(states, labels[groups], stretch), resolution


def geodesic_start(plan: Plan, states: States, k: int, rng: np.random.Generator) -> np.ndarray:
    """Run the paper's algorithm with the method's matrices. Each side has labels of its own."""
    options = replace(plan.options, max_iter=plan.options.max_iter or _ROUGH_ITERATIONS)
    fixed = replace(plan, counts=np.full(len(states.clock), k), options=options)
    found = track_spectral(fixed, "geodesic", rng)
    labels = np.hstack([each.labels + side * k for side, each in enumerate(found)])
    return compact(labels[states.snapshot, states.node])


def implied_resolution(
    kept: float, expected: float, total: float, leaning: float | None = None
) -> float:
    """Return the resolution for groups that keep this weight, of the expected and the total."""
    inside = (kept + 1) / (expected + 1)
    outside = (max(total - kept, 0) + 1) / (max(total - expected, 0) + 1)
    if inside < 1.001 * outside:
        return 1.0
    implied = (inside - outside) / np.log(inside / outside)
    return float(implied * (inside / implied) ** (_LEANING if leaning is None else leaning))


def _link(states: States, labels: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """Give each stretch's groups the earlier labels with which they share most nodes."""
    k, moves = int(labels.max()) + 1, states.moves(stretch)
    moves = moves[np.argsort(stretch[moves], kind="stable")]
    names = np.arange(k)
    for start, stop in pairwise(np.flatnonzero(np.diff(stretch[moves], prepend=-1, append=-1))):
        arrivals = moves[start:stop]
        keys = names[labels[arrivals - 1]] * k + labels[arrivals]
        keys, overlaps = np.unique(keys, return_counts=True)
        old, new = np.divmod(keys[np.argsort(-overlaps, kind="stable")], k)
        linked = matching(old, new, k)
        names[new[linked]] = old[linked]
    return names[labels]
