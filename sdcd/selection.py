"""The paper's model selection: how many communities, and whether a geodesic suits them."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from sdcd.clustering.choice import best_candidates
from sdcd.grassmann.diagnostic import GeodesicCheck, check_lines
from sdcd.methods import Method
from sdcd.methods.registry import method_for
from sdcd.network import TemporalNetwork
from sdcd.network.working import WorkingNetwork
from sdcd.tracker import CommunityTracker


def select_n_communities(
    snapshots: Any,
    candidates: Iterable[int] = range(2, 11),
    *,
    times: Any = None,
    **parameters: Any,
) -> int:
    """Choose one number of communities for the whole sequence.

    Each candidate k gets a fit of its own, with its own embedding size. Each snapshot with an edge
    votes for the k whose partition has the highest modularity, and the mode wins.

    Parameters
    ----------
    snapshots : TemporalNetwork, or anything that it takes
    candidates : iterable of int
        The numbers of communities to try. Those above the number of nodes are skipped.
    times : sequence of numbers or dates, optional
        The snapshots' times, if they are uneven.
    **parameters
        Passed to `CommunityTracker`; ``smoothing`` defaults to ``"geodesic"``.

    Examples
    --------
    >>> from sdcd import select_n_communities
    >>> from sdcd.generators import dynamic_sbm
    >>> network, _ = dynamic_sbm(60, 6, 3, p_in=0.6, p_out=0.1, random_state=0)
    >>> select_n_communities(network, range(2, 6), random_state=0)
    3
    """
    network, ks = TemporalNetwork(snapshots, times), sorted(set(candidates))
    if not ks:
        raise ValueError("candidates is empty; give the numbers of communities to try")
    parameters = {"smoothing": "geodesic", **parameters}
    method = method_for(network, parameters.get("method", "auto"))
    working = WorkingNetwork.of(network, two_sided="bipartite" in method.accepts)
    ks = [k for k in ks if k <= working.rows.size] or ks[:1]
    rows, columns = [], []
    for k in ks:
        with warnings.catch_warnings():  # some candidates are bound to be too large
            warnings.filterwarnings("ignore", "no snapshot has more than")
            fit = CommunityTracker(k, **parameters).fit(network)
        found = fit.memberships_ if method.overlapping else fit.labels_
        rows.append(found[:, working.rows.kept])
        if fit.column_labels_ is not None:
            columns.append(fit.column_labels_[:, working.columns.kept])
    scores = [
        method.benefit(views, [each[t] for each in rows], [each[t] for each in columns] or None)
        for t, views in enumerate(working.views)
        if working.rows.has_edge[t].any()
    ]
    votes = best_candidates(np.transpose(scores), np.ones(len(scores), dtype=bool), None)
    return ks[int(np.bincount(votes).argmax())]


def geodesic_check(
    snapshots: Any, method: str | Method = "smm", *, random_state: Any = 0
) -> GeodesicCheck:
    """Check whether two communities evolve along a geodesic (the paper's Proposition 4).

    Each snapshot gives the eigenvector u_i that splits it in two. They lie on a geodesic exactly
    if [u_1, ..., u_T, -u_1, ..., -u_T] has rank 2 or less. Snapshots without edges are left out.

    Parameters
    ----------
    snapshots : TemporalNetwork, or anything that it takes
    method : str or Method
        Whose eigenvector: the first for ``"smm"``, the second for ``"nsc"``.
    random_state : int, numpy.random.Generator or None
        Seeds the eigensolver.

    See Also
    --------
    sdcd.plotting.plot_geodesic_check

    Examples
    --------
    >>> from sdcd import geodesic_check
    >>> from sdcd.generators import dynamic_sbm
    >>> network, _ = dynamic_sbm(p_in=0.8, p_out=0.1, p_switch=0.005, random_state=0)
    >>> geodesic_check(network).residual_energy < 0.1
    True
    """
    fit = CommunityTracker(2, method, "static", random_state=random_state).fit(snapshots)
    vectors = fit.embeddings_[:, :, -1].astype(np.float64)
    return check_lines(vectors[vectors.any(axis=1)])
