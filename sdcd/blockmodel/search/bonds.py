"""Keep closely tied communities apart.

The score has one rate between all communities, so it joins two that have far more edges across
than that, even while they clearly differ. A *bond* is what they would gain by rates of their own.
"""

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel.model.score import TINY


def contrast(
    inside: np.ndarray, within: np.ndarray, across: np.ndarray, between: np.ndarray
) -> np.ndarray:
    """Return what two communities gain by a lower rate across than inside, both free.

    ``within`` and ``between`` are the weights that a rate of 1 would give.
    """
    rate = (inside + across) / (within + between + TINY)
    gain = xlogy(inside, inside / (rate * within + TINY))
    gain += xlogy(across, across / (rate * between + TINY))
    return (gain - np.log1p(across) / 2).clip(0) * (across < rate * between)


def bond(gain: np.ndarray, differ: np.ndarray, price: float) -> np.ndarray:
    """Return the (T, P) bonds of pairs, given what they gain as one and their `contrast`.

    Only pairs that the score parts at some time, by more than a life's ``price``, have any. Those
    that are always closely tied are one community, and its parts a finer level.
    """
    is_ever_two = -gain.clip(max=0).sum(axis=0) > price
    has_contrast = is_ever_two & (differ > 0)
    bonds = (gain + differ).clip(0) * has_contrast
    # A slight contrast is easily missed once, which is no merge and no split.
    is_lapse = has_contrast[:-2] & has_contrast[2:] & (bonds[:-2] + bonds[2:] > 0)
    bonds[1:-1] = np.maximum(bonds[1:-1], gain[1:-1] * is_lapse)
    return bonds
