"""The dynamic stochastic block model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


def _check(
    n_nodes: int,
    n_snapshots: int,
    n_communities: int,
    repeat_switches: Any,
    redraw_at: Any,
    sizes: Any,
    degree_exponent: Any,
    **_: Any,
) -> None:
    if not isinstance(repeat_switches, bool | np.bool_):
        raise ValueError(f"repeat_switches must be True or False, not {repeat_switches!r}")
    if redraw_at is not None:
        checks.check_count("redraw_at", redraw_at)
        if redraw_at >= n_snapshots:
            raise ValueError(f"redraw_at={redraw_at} must be less than n_snapshots={n_snapshots}")
    if degree_exponent is not None and not (
        checks.is_number(degree_exponent) and degree_exponent >= 2
    ):
        raise ValueError(
            f"degree_exponent must be at least 2, or None for even degrees, not {degree_exponent!r}"
        )
    if sizes is not None:
        shares = checks.as_array("sizes", sizes, 1)
        if len(shares) != n_communities or not (np.isfinite(shares) & (shares > 0)).all():
            raise ValueError(
                f"sizes must hold a positive proportion for each of n_communities={n_communities}, "
                f"not {sizes!r}"
            )
        if not membership.apportion(n_nodes, shares).all():
            raise ValueError(
                f"sizes leaves a community empty at n_nodes={n_nodes}; "
                "use more nodes or more even proportions"
            )


@checks.checked(_check)
def dynamic_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    p_in: float = 0.3,
    p_out: float = 0.2,
    p_switch: float = 0.01,
    *,
    repeat_switches: bool = False,
    redraw_at: int | None = None,
    sizes: Sequence[float] | None = None,
    degree_exponent: float | None = None,
    persistence: float = 0.0,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample an undirected network whose nodes now and then change community.

    In each snapshot, nodes i and j are joined with probability min(1, theta_i theta_j p), where p
    is ``p_in`` or ``p_out`` and theta is 1 by default. Edges are drawn afresh unless they persist.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities : int
        The sizes d, T and k.
    p_in, p_out : float
        The chance of an edge within a community, and between two.
    p_switch : float
        The chance, at each step, that a node moves to one of the other communities.
    repeat_switches : bool
        Whether a node that has switched may switch again.
    redraw_at : int, optional
        A snapshot at which all nodes are dealt anew into communities of the starting sizes.
    sizes : sequence of k numbers, optional
        The communities' starting proportions. They are equal by default.
    degree_exponent : float, optional
        Draw each theta once from the power law of density proportional to
        theta ** -degree_exponent, and scale them to mean 1. At least 2; lower is more uneven.
    persistence : float
        The chance that a pair of nodes, neither of which has just switched, stays as it was in the
        last snapshot, joined or not. Each snapshot alone keeps its distribution.
    random_state : int, numpy.random.Generator or None
        The seed.

    Returns
    -------
    LabelledNetwork

    Examples
    --------
    >>> from sdcd.generators import dynamic_sbm
    >>> network, truth = dynamic_sbm(60, 5, n_communities=3, random_state=0)
    >>> network
    TemporalNetwork(simple, 60 nodes, 5 snapshots)
    >>> truth.shape
    (5, 60)
    """
    rng = np.random.default_rng(random_state)
    counts = membership.apportion(n_nodes, np.ones(n_communities) if sizes is None else sizes)
    labels = membership.switching_labels(
        membership.consecutive_labels(counts),
        n_snapshots,
        p_switch,
        membership.any_other(n_communities),
        rng,
        repeat=repeat_switches,
        redraw_at=redraw_at,
    )
    blocks = edges.planted_probabilities(n_communities, p_in, p_out)
    if degree_exponent is None:
        pairs = (edges.sample_pairs(now, blocks, rng) for now in labels)
    else:
        theta = 1 + rng.pareto(degree_exponent - 1, n_nodes)
        theta /= theta.mean()
        pairs = (edges.sample_degree_corrected_pairs(now, blocks, theta, rng) for now in labels)
    lasting = edges.persisting(pairs, labels, persistence, rng)
    snapshots = [edges.symmetric_adjacency(drawn, n_nodes) for drawn in lasting]
    return LabelledNetwork(TemporalNetwork(snapshots), labels)
