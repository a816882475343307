"""NetworKit's parallel Louvain method (Staudt and Meyerhenke, 2016) on each snapshot by itself."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork

from . import formats
from .baseline import Baseline


def convert(network: TemporalNetwork) -> list[Any]:
    """Return one graph of the present nodes per snapshot."""
    import networkit

    graphs = []
    for adjacency in formats.present_blocks(network):
        edges = sparse.triu(adjacency, format="coo")
        graph = networkit.Graph(adjacency.shape[0], weighted=True)
        if edges.nnz:
            ends = edges.row.astype(np.uint64), edges.col.astype(np.uint64)
            graph.addEdges((edges.data.astype(float), ends))
        graphs.append(graph)
    return graphs


def detect(graphs: list[Any], random_state: int, **params: Any) -> list[list[int]]:
    """Return each snapshot's memberships. ``params`` go to ``networkit.community.PLM``."""
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(int(random_state), False)
    return [
        networkit.community.PLM(graph, **params).run().getPartition().getVector()
        if graph.numberOfEdges()
        else list(range(graph.numberOfNodes()))
        for graph in graphs
    ]


BASELINE = Baseline(
    title="PLM per snapshot",
    packages=("networkit",),
    accepts=frozenset({"weighted"}),
    convert=convert,
    detect=detect,
    read=formats.labels_of_present,
    has_lasting_ids=False,
)
