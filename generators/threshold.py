"""The sparse block model whose limit of detection is known (Ghasemian et al., 2016)."""

from typing import Any

import numpy as np

from sdcd.network.labelled import LabelledNetwork

from . import checks
from .sbm import dynamic_sbm


def _check(
    n_nodes: int, n_communities: int, mean_degree: Any, signal: Any, memory: Any, **_: Any
) -> None:
    checks.check_probability("memory", memory)
    checks.check_at_least("signal", signal, 0)
    checks.check_at_least("mean_degree", mean_degree, 0)
    if not 0 < mean_degree * n_communities <= n_nodes:
        raise ValueError(
            f"mean_degree={mean_degree} must be positive, and at most a community's size"
        )
    if signal > mean_degree:
        raise ValueError(
            f"signal={signal} cannot exceed mean_degree={mean_degree}, at which no edge leaves a "
            "community"
        )


@checks.checked(_check)
def threshold_sbm(
    n_nodes: int = 512,
    n_snapshots: int = 40,
    n_communities: int = 2,
    *,
    mean_degree: float = 4,
    signal: float = 1.0,
    memory: float = 0.9,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample the model of Ghasemian, Zhang, Clauset, Moore and Peel (2016), by its signal.

    With c the mean degree, c_in = d p_in and c_out = d p_out, the signal is c lambda^2, where
    lambda = (c_in - c_out) / (k c). For two communities, as d and T grow, one snapshot reveals
    them only above a signal of 1, and the sequence above (1 - memory^2) / (1 + memory^2).

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, random_state
        As in `dynamic_sbm`.
    mean_degree, signal : float
        c and c lambda^2.
    memory : float
        The chance that a node keeps its community at a step. Otherwise it draws one of all k.

    Returns
    -------
    LabelledNetwork

    Examples
    --------
    >>> from sdcd.generators import threshold_sbm
    >>> network, truth = threshold_sbm(200, 5, signal=1.5, random_state=0)
    >>> network
    TemporalNetwork(simple, 200 nodes, 5 snapshots)
    """
    contrast, chance = np.sqrt(signal / mean_degree), mean_degree / n_nodes
    return dynamic_sbm(
        n_nodes,
        n_snapshots,
        n_communities,
        p_in=chance * (1 + (n_communities - 1) * contrast),
        p_out=chance * (1 - contrast),
        p_switch=(1 - memory) * (1 - 1 / n_communities),
        repeat_switches=True,
        random_state=random_state,
    )
