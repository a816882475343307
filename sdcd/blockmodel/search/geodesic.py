"""Labels to start from, by the paper's geodesic, at a cost that follows the states."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy import sparse

from sdcd.blockmodel.model.derived import pooled
from sdcd.blockmodel.model.states import States, compact
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot
from sdcd.network.temporal import TemporalNetwork
from sdcd.network.working import WorkingNetwork
from sdcd.tracking.plan import Plan
from sdcd.tracking.spectral import track_spectral

_ROUGH_ITERATIONS = 10
# A geodesic places every node at every time. It may place so many, or so many for each state.
_PLACES, _PLACES_PER_STATE = 2_000_000, 2


def geodesic_start(plan: Plan, states: States, k: int, rng: np.random.Generator) -> np.ndarray:
    """Run the paper's algorithm with the method's matrices. Each side has labels of its own.

    Where the states fill little of a large table of nodes and snapshots, it sees only their
    edges, summed over longer steps.
    """
    network, most = plan.network, max(_PLACES, _PLACES_PER_STATE * len(states))
    if len(network.times) * sum(network.side(side).size for side in plan.sides) <= most:
        return compact(np.hstack(_sides(plan, k, rng))[tuple(states.in_network)])
    width = (states.clock[-1] + 1) * states.n_nodes / most
    coarser, place = pooled(states, max(width, 1))
    network = WorkingNetwork.of(_as_network(coarser, network.source), states.n_sides == 2)
    sides = zip(plan.sides, _sides(replace(plan, network=network), k, rng), strict=True)
    labels = np.hstack([network.side(side).restore(own, side * k) for side, own in sides])
    return compact(labels[coarser.snapshot, coarser.node][place])


def _sides(plan: Plan, k: int, rng: np.random.Generator) -> list[np.ndarray]:
    options = replace(plan.options, max_iter=plan.options.max_iter or _ROUGH_ITERATIONS)
    fixed = replace(plan, counts=np.full(len(plan.network.times), k), options=options)
    found = track_spectral(fixed, "geodesic", rng)
    return [each.labels + side * k for side, each in enumerate(found)]


def _as_network(states: States, source: TemporalNetwork) -> TemporalNetwork:
    """Turn the layers back into a view each, and the states into the nodes of snapshots."""
    layers = [sign * states.channel(x * states.directions) for x, sign in enumerate(states.signs)]
    views: list[sparse.csr_array] = [
        sum(layers[x] for x in np.flatnonzero(states.views == view))
        for view in np.unique(states.views)
    ]
    n_rows = int(states.node[states.side == 0][-1]) + 1
    sizes = [n_rows, states.n_nodes - n_rows][: states.n_sides]
    node = states.node - n_rows * states.side
    snapshots = []
    for own in states.labelled(states.side).by_snapshot(len(states.clock)):
        rows, columns = (own[states.side[own] == side] for side in (0, states.n_sides - 1))
        among = tuple(view[rows][:, columns] for view in views)
        snapshots.append(Snapshot(among, node[rows], node[columns]))
    listed = [x.rows for x in snapshots], [x.columns for x in snapshots]
    presence = [Presence.listed(*pair) for pair in zip(listed, sizes, strict=False)]
    names = [list[Hashable](range(size)) for size in sizes]
    traits = source._traits._replace(weighted=True)
    return TemporalNetwork._of_checked(snapshots, traits, states.clock, names, presence)
