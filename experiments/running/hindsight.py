"""A baseline tuned on the true labels: what its best parameters could do, and not a method."""

from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from sdcd.network.labelled import LabelledNetwork

from ..baselines.baseline import Baseline
from .tracking_scores import snapshot_ami


def best_of_grid(
    baseline: Baseline,
    grid: dict[str, list[Any]],
    data: LabelledNetwork,
    random_state: int,
    **fixed: Any,
) -> tuple[np.ndarray, float]:
    """Return the labels with the best AMI by snapshot, and the CPU seconds of the whole grid."""
    best, best_score, total_seconds = None, -np.inf, 0.0
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        labels, seconds = baseline.run(data.network, random_state, **fixed, **point)
        total_seconds += seconds
        score = snapshot_ami(data, SimpleNamespace(labels_=labels)).get("snapshot_ami", -np.inf)
        if score > best_score:
            best, best_score = labels, score
    if best is None:
        raise ValueError("tuning with hindsight needs a snapshot with two true communities")
    return best, total_seconds
