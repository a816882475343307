"""Random temporal networks with planted communities."""

from .coblock import coblock_model
from .directed import directed_sbm
from .factors import factor_correlations
from .granell import granell_benchmark
from .hierarchical import hierarchical_sbm
from .hypergraph import hypergraph_sbm
from .lfr import dynamic_lfr
from .merge import merge_scenario
from .mixed import mixed_sbm
from .multiview import multiview_sbm
from .sbm import dynamic_sbm
from .signed import signed_sbm
from .threshold import threshold_sbm

__all__ = [
    "coblock_model",
    "directed_sbm",
    "dynamic_lfr",
    "dynamic_sbm",
    "factor_correlations",
    "granell_benchmark",
    "hierarchical_sbm",
    "hypergraph_sbm",
    "merge_scenario",
    "mixed_sbm",
    "multiview_sbm",
    "signed_sbm",
    "threshold_sbm",
]
