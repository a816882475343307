"""Multilayer Infomap (De Domenico, Lancichinetti, Arenas and Rosvall, 2015), a layer a snapshot."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork

from . import formats
from .baseline import Baseline

# Its guide to temporal networks advises this rate, and two ways to couple the layers.
_OPTIONS: dict[str, Any] = {"two_level": True, "multilayer_relax_rate": 0.25, "num_threads": 1}


def convert(network: TemporalNetwork) -> tuple[np.ndarray, bool]:
    """Return the links, and whether they have directions."""
    return formats.timed_links(network), network.is_directed


def detect(
    layers: tuple[np.ndarray, bool], random_state: int, **params: Any
) -> list[tuple[int, int, int]]:
    """Return (snapshot, node, module) for each node with an edge. ``params`` are Infomap's."""
    import infomap

    links, is_directed = layers
    if not len(links):
        return []
    network = infomap.Network()
    network.add_multilayer_intra_links(links)
    flow: dict[str, Any] = {"directed": True} if is_directed else {}
    options = _OPTIONS | flow | params
    result = infomap.run(network, seed=1 + int(random_state) % (2**31 - 1), **options)
    return [(node.layer_id, node.node_id, node.module_id) for node in result.nodes(states=True)]


ADJACENT = Baseline(
    title="Infomap, adjacent layers",
    packages=("infomap",),
    accepts=frozenset({"weighted", "directed"}),
    convert=convert,
    detect=partial(detect, multilayer_relax_limit=1),
    read=formats.labels_of_states,
)
# Aslak, Rosvall and Lehmann (2018): a node's layers are coupled as far as its links are alike.
ALIKE = replace(
    ADJACENT, title="Infomap, alike layers", detect=partial(detect, multilayer_relax_by_jsd=True)
)
