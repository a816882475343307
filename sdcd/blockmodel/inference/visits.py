"""What a move costs where nodes visit: a pupil at lunch with another class has not joined it."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.objective import TINY
from sdcd.blockmodel.model.states import States, weight_inside

_LONGEST_VISIT = 1 / 4  # of a life; a longer stay counts as a real one
_ALL_VISITS = 1 / 3  # the share of round trips among the moves, from which none is trusted


def price_of_visits(fit: Fit, start: np.ndarray, dispersion: np.ndarray) -> float:
    """Return the factor on the cost of a move, given how many of a fit's lead away and back.

    Round trips show that what the edges say of a short stay does not replicate. The factor grows
    with them, up to what recurring pairs and swings from the ``start`` exaggerate that evidence by.
    It is 1 if the edges are independent, however often nodes return.
    """
    states, stays = fit.terms.states, fit.by_label.stays
    is_between = stays.is_arrival[1:-1] & stays.is_arrival[2:]
    trips = 1 + np.flatnonzero(is_between & (stays.community[:-2] == stays.community[2:]))
    shares_of_life = stays.length[trips] / np.diff(states.first)[stays.node[trips]]
    n_visits = np.maximum(1 - shares_of_life / _LONGEST_VISIT, 0).sum()
    if n_visits <= 1:
        return 1.0
    share = 2 * (n_visits - np.sqrt(n_visits)) / stays.is_arrival.sum()
    distrust = min(share / _ALL_VISITS, 1)
    # Swings that vanish under the fit's own labels were real stays, as of a club that is promoted.
    unexplained = np.minimum(_swings(states, start), _swings(states, fit.labels))
    swings = max((unexplained / dispersion).max(), 1)
    return float((fit.terms.repeats**distrust * swings**2) ** distrust)


def _swings(states: States, labels: np.ndarray) -> np.ndarray:
    """Return each layer's variance of a node's weight inside its label, over a binomial's.

    A snapshot is compared with those on both sides of it, so that a lasting change adds nothing.
    """
    inside = 2 * states.by_layer(weight_inside(states.edges, labels))
    degrees = 2 * states.by_layer(states.degrees)
    shares, has_edge = inside / (degrees + TINY), degrees > 0
    before, now, after = shares[:-2], shares[1:-1], shares[2:]
    is_between = (states.node[:-2] == states.node[2:])[:, None] & has_edge[:-2] & has_edge[2:]
    squares = is_between * degrees[1:-1] * (now - before) * (now - after)
    binomial = is_between * has_edge[1:-1] * (before + after - 2 * before * after) / 2
    # Less its standard error, so that chance alone seldom gives any.
    return (squares.sum(axis=0) - np.linalg.norm(squares, axis=0)) / (binomial.sum(axis=0) + 1)
