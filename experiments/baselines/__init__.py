"""Other people's trackers, run through their own libraries where they have one."""

from . import (
    bethe_hessian,
    lago_stream,
    layered_blocks,
    leiden_snapshot,
    leiden_sum,
    leiden_warm,
    leiden_window,
    multilayer_infomap,
    multislice_fitted,
    multislice_leiden,
    multislice_louvain,
    pisces,
    plm,
    tnetwork_suite,
)
from .baseline import Baseline

__all__ = ["BASELINES", "Baseline"]

BASELINES: dict[str, Baseline] = {
    **tnetwork_suite.BASELINES,
    "multislice_leiden": multislice_leiden.BASELINE,
    "multislice_louvain": multislice_louvain.BASELINE,
    "multislice_fitted": multislice_fitted.BASELINE,
    "leiden_snapshot": leiden_snapshot.BASELINE,
    "leiden_warm": leiden_warm.BASELINE,
    "leiden_sum": leiden_sum.BASELINE,
    "infomap": multilayer_infomap.ADJACENT,
    "infomap_jsd": multilayer_infomap.ALIKE,
    "lago": lago_stream.BASELINE,
    "multislice_uncapped": multislice_fitted.UNCAPPED,
    "leiden_window": leiden_window.BASELINE,
    "plm": plm.BASELINE,
    "pisces": pisces.BASELINE,
    "bethe_hessian": bethe_hessian.BASELINE,
    "graph_tool": layered_blocks.BASELINE,
}
