"""Known groups for nodes that arrive after the fit."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork


def welcome(tracker: Any, snapshot: TemporalNetwork, known: Mapping[Hashable, Hashable]) -> None:
    """Give their groups to the known nodes that are present in a live tracker's next snapshot."""
    if not known:
        return
    live = tracker._as_live()
    # `partial_fit` will number the new rows in this order.
    earlier = set(live.names(0))
    present = [snapshot.nodes[at] for at in np.flatnonzero(snapshot.present[0])]
    rows = [*live.names(0), *(node for node in present if node not in earlier)]
    groups = [known.get(node) for node in rows]
    names = list(dict.fromkeys([*tracker._groups, *(x for x in groups if x is not None)]))
    if names:
        numbers = {name: number for number, name in enumerate(names)}
        live.known = np.array([numbers.get(group, -1) for group in groups])
        tracker._groups = names
