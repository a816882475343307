"""Random temporal networks with planted communities."""

from .coblock import coblock_model
from .directed import directed_sbm
from .hierarchical import hierarchical_sbm
from .merge import merge_scenario
from .mixed import mixed_sbm
from .multiview import multiview_sbm
from .sbm import dynamic_sbm
from .signed import signed_sbm

__all__ = [
    "coblock_model",
    "directed_sbm",
    "dynamic_sbm",
    "hierarchical_sbm",
    "merge_scenario",
    "mixed_sbm",
    "multiview_sbm",
    "signed_sbm",
]
