"""Multislice modularity (Mucha et al., 2010), maximised by leidenalg (Traag et al., 2019)."""

from typing import Any

from . import formats
from .baseline import Baseline


def detect(
    graphs: list[Any], random_state: int, coupling: float = 1.0, resolution: float = 1.0
) -> list[list[int]]:
    """Return each snapshot's memberships.

    ``coupling`` ties a node to itself one snapshot on, in units of the mean edge weight.
    """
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


BASELINE = Baseline(
    title="Multislice Leiden",
    packages=("leidenalg", "igraph"),
    accepts=frozenset({"weighted", "directed"}),
    convert=formats.igraph_snapshots,
    detect=detect,
    read=formats.labels_of_present,
)
