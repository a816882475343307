"""Hierarchical spectral clustering: NSC's communities, with a tree built on them."""

from sdcd.clustering.benefit import multiresolution_modularity
from sdcd.clustering.trees import build_hierarchy
from sdcd.methods.method import Method, unit_bound
from sdcd.methods.simple import normalized_adjacency

METHODS = (
    Method(
        "hsc",
        normalized_adjacency,
        family="hierarchical",
        spectral_bound=unit_bound,
        hierarchy=build_hierarchy,
        benefit=multiresolution_modularity,
    ),
)
