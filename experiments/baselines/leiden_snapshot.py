"""igraph's Leiden (Traag, Waltman and van Eck, 2019) on each snapshot by itself."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import formats
from .baseline import Baseline


@contextmanager
def seeded(random_state: int) -> Iterator[None]:
    """Give igraph a generator of its own, in place of Python's global one."""
    import igraph

    igraph.set_random_number_generator(random.Random(int(random_state)))
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


def leiden(graph: Any, **params: Any) -> list[int]:
    """Return the communities that maximise one graph's modularity."""
    if not graph.ecount():
        return params.get("initial_membership") or list(range(graph.vcount()))
    weights = "weight" if graph.is_weighted() else None
    return graph.community_leiden("modularity", weights, **params).membership


def detect(graphs: list[Any], random_state: int, **params: Any) -> list[list[int]]:
    """Return each snapshot's memberships. ``params`` go to ``Graph.community_leiden``."""
    with seeded(random_state):
        return [leiden(graph, **params) for graph in graphs]


BASELINE = Baseline(
    title="Leiden per snapshot",
    packages=("igraph",),
    accepts=frozenset({"weighted"}),
    convert=formats.igraph_snapshots,
    detect=detect,
    read=formats.labels_of_present,
    has_lasting_ids=False,
)
