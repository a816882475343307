"""igraph's Leiden, started from the last snapshot's result (after Aynaud and Guillaume, 2010)."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import leiden_snapshot


def detect(graphs: list[Any], random_state: int, **params: Any) -> list[list[int]]:
    """Return each snapshot's memberships. A newcomer starts in a community of its own."""
    memberships: list[list[int]] = []
    last: dict[int, int] = {}
    with leiden_snapshot.seeded(random_state):
        for graph in graphs:
            nodes = graph.vs["id"]
            start = np.unique([last.get(node, -1 - node) for node in nodes], return_inverse=True)[1]
            found = leiden_snapshot.leiden(graph, initial_membership=start.tolist(), **params)
            memberships.append(found)
            last = dict(zip(nodes, found, strict=True))
    return memberships


BASELINE = replace(leiden_snapshot.BASELINE, title="Leiden, warm-started", detect=detect)
