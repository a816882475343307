"""Other people's trackers, run through their own libraries as their documentation advises."""

from . import (
    lago_stream,
    leiden_snapshot,
    leiden_sum,
    leiden_warm,
    multilayer_infomap,
    multislice_fitted,
    multislice_leiden,
    multislice_louvain,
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
}
