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
    places, n_rows = live.history.places[0], len(live.names(0))
    groups = {}
    for at in snapshot._presence[0].at(0).tolist():
        node = snapshot.nodes[at]
        place = places.get(node, n_rows)  # `partial_fit` will number the new rows in this order
        n_rows += place == n_rows
        if node in known:
            groups[place] = known[node]
    if groups:
        names = list(dict.fromkeys([*tracker._groups, *groups.values()]))
        numbers = {name: number for number, name in enumerate(names)}
        live.known = live.groups_of(np.arange(n_rows))
        live.known[list(groups)] = [numbers[group] for group in groups.values()]
        tracker._groups = names
