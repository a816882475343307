"""A scripted history as a generator for experiments."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.generators import checks
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from .histories import draw_log

# A birth and a death take one community each, and a merge and a split two.
_COMMUNITIES_PER_ROUND = 6
# The script leaves seven quiet snapshots at each end.
_LEAST_SNAPSHOTS = 15


def _check(
    n_snapshots: int, n_communities: int, n_events: int, n_rests: int, **others: Any
) -> None:
    checks.check_count("n_snapshots", n_snapshots, _LEAST_SNAPSHOTS)
    checks.check_count("n_events", n_events, 0)
    checks.check_count("n_rests", n_rests, 0)
    checks.check_at_least("mean_degree", others["mean_degree"], 1)
    for name in ("mixing", "turnover"):
        checks.check_probability(name, others[name])
    needed = _COMMUNITIES_PER_ROUND * n_events + max(n_rests, 1)
    if n_communities < needed:
        raise ValueError(
            f"n_events={n_events} and n_rests={n_rests} need {needed} communities, not "
            f"{n_communities}; raise n_communities, or script less"
        )


@checks.checked(_check)
def scripted_history(
    n_nodes: int = 300,
    n_snapshots: int = 24,
    n_communities: int = 16,
    mean_degree: float = 6,
    mixing: float = 0.2,
    persistence: float = 0.0,
    turnover: float = 0.0,
    p_switch: float = 0.005,
    n_events: int = 0,
    n_rests: int = 0,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Draw communities of heavy-tailed sizes and activities, with scripted events and silences.

    Parameters
    ----------
    n_nodes : int
        The members at any one time. With turnover, the network has more nodes than that.
    n_snapshots, n_communities : int
    mean_degree : float
        The contacts of a node in a snapshot. Repeated ones make one unweighted edge.
    mixing : float
        The chance that a contact is with anyone, and not within the community.
    persistence, turnover, p_switch : float
        At each step, the chances that an edge goes on, that a node gives way to a newcomer, and
        that a node moves.
    n_events : int
        The number of births, and of deaths, of merges and of splits.
    n_rests : int
        The number of communities that fall silent for two to four snapshots, and then return.
    random_state : int, numpy.random.Generator or None

    Returns
    -------
    LabelledNetwork
        A node is present, and has a label, where it has an edge.
    """
    rows, truth, _ = draw_log(
        n_nodes,
        n_snapshots,
        n_communities,
        degree=mean_degree,
        mixing=mixing,
        lasting=persistence,
        turnover=turnover,
        p_move=p_switch,
        n_events=n_events,
        n_rests=n_rests,
        random_state=int(np.random.default_rng(random_state).integers(2**31)),
    )
    nodes, columns = np.unique(truth.node, return_inverse=True)
    labels = np.full((n_snapshots, len(nodes)), -1)
    labels[truth.snapshot, columns] = truth.label
    snapshots = []
    for t in range(n_snapshots):
        ends = np.searchsorted(nodes, rows.loc[rows["time"] == t, ["source", "target"]].to_numpy())
        contacts = sparse.csr_array(
            (np.ones(len(ends), np.float32), tuple(ends.T)), shape=(len(nodes), len(nodes))
        )
        snapshots.append((contacts + contacts.T).sign())
    return LabelledNetwork(TemporalNetwork(snapshots, present=labels >= 0), labels)
