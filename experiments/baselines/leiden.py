"""Multislice modularity (Mucha et al.), maximised by the Leiden algorithm (Traag et al.)."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork


def convert(network: TemporalNetwork) -> list[Any]:
    """Return one igraph graph of the present nodes per snapshot; ``id`` is a node's position."""
    import igraph

    graphs = []
    for adjacency, present in zip(network, network.present, strict=True):
        kept = np.flatnonzero(present)
        block = adjacency[kept][:, kept]
        edges = (block if network.is_directed else sparse.triu(block)).tocoo()
        graph = igraph.Graph(
            len(kept), np.column_stack([edges.row, edges.col]), directed=network.is_directed
        )
        graph.vs["id"] = kept.tolist()
        if network.is_weighted:
            graph.es["weight"] = edges.data.tolist()
        graphs.append(graph)
    return graphs


def detect(
    graphs: list[Any], random_state: int, coupling: float = 1.0, resolution: float = 1.0
) -> list[list[int]]:
    """Return each snapshot's memberships; ``coupling`` ties a node to itself one snapshot on."""
    import leidenalg

    # ModularityVertexPartition divides by the number of edges, so the coupling would drown it.
    memberships, _ = leidenalg.find_partition_temporal(
        graphs,
        leidenalg.RBConfigurationVertexPartition,
        interslice_weight=coupling,
        resolution_parameter=resolution,
        seed=int(random_state) % 2**31,
    )
    return memberships


def read(memberships: list[list[int]], network: TemporalNetwork) -> np.ndarray:
    """Return (T, d) labels, -1 for absent nodes."""
    labels = np.full((network.n_snapshots, network.n_nodes), -1)
    labels[network.present] = np.concatenate(memberships)
    return labels
