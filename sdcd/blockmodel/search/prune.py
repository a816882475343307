"""Dissolve the communities that do not pay for themselves."""

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.beliefs import count_labels
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.score import unstructured
from sdcd.blockmodel.model.states import States, weight_inside


def pruned(fit: Fit) -> np.ndarray:
    """Return the labels, with the states of such lives given to the communities around them."""
    states, life = fit.terms.states, fit.by_life.label.copy()
    label_of_life = np.zeros(life.max() + 1, np.int32)
    label_of_life[life] = fit.labels
    is_free = (worth_of_lives(fit) < 0)[life]
    if fit.terms.known is not None:
        is_free &= ~np.isin(life, life[fit.terms.known[states.node] >= 0])
    while is_free.any():
        free = np.flatnonzero(is_free)
        votes = _votes(states, life, free, ~is_free)
        has_vote = np.diff(votes.indptr) > 0
        if not has_vote.any():
            break
        life[free[has_vote]] = np.ravel(votes.argmax(axis=1))[has_vote]
        is_free[free[has_vote]] = False
    return label_of_life[life]


def worth_of_lives(fit: Fit) -> np.ndarray:
    """Return the most that each life adds to the score.

    That is what its edges gain, less its price and the naming of two founders.
    """
    terms, states, life = fit.terms, fit.terms.states, fit.by_life.label
    k, cells = int(life.max()) + 1, fit.by_life.cells
    inside, volume, loops, _ = count_labels(states, life, k, weight_inside(states.edges, life))
    observed = states.by_layer(inside) * terms.trust
    gains = fit.rates.within(observed, *unstructured(terms, volume, loops))[1].sum(axis=0)
    largest_share = np.maximum.reduceat(
        cells.size / states.sizes[cells.snapshot], cells.bounds()[:-1]
    )
    return gains + 2 * np.log(largest_share) - terms.life_price


def _votes(
    states: States, labels: np.ndarray, free: np.ndarray, is_voter: np.ndarray
) -> sparse.csr_array:
    """Sum by label the voters among the free states' neighbours, in the network and in time."""
    rows, voters, votes, cells = [], [], [], states.cells(labels)
    for step in (-1, 1):
        other = (free + step) % len(states)
        is_same = states.node[other] == states.node[free]
        # The node's community before or after counts only if it is there at the time.
        is_same &= np.isin(cells[other] - states.snapshot[other] + states.snapshot[free], cells)
        rows.append(np.flatnonzero(is_same))
        voters.append(other[is_same])
        votes.append(1 + states.degrees[free[is_same]].sum(axis=1))  # outweighs the edges
    for c in np.flatnonzero(states.by_channel(states.signs) > 0).tolist():
        edges = states.channel(c)[free].tocoo()
        rows.append(edges.row)
        voters.append(edges.col)
        votes.append(edges.data)
    row, voter, vote = map(np.concatenate, (rows, voters, votes))
    counts = is_voter[voter]
    shape = len(free), int(labels.max()) + 1
    return sparse.csr_array((vote[counts], (row[counts], labels[voter[counts]])), shape=shape)
