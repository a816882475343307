"""The ways to cut communities into blocks, for `blocks.move_blocks`. Each labels states by part."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.search.bisection import BRIEF, LASTING, bisect
from sdcd.blockmodel.search.pairs import gains_by_label


def wholes(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Leave the communities whole, to merge them."""
    return np.zeros_like(fit.labels)


def unpaid(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Pick the lives whose edges do not repay their price, and leave the rest as they are."""
    lives = fit.by_life.label
    gains = gains_by_label(fit.terms, fit.rates, lives, int(lives.max()) + 1).sum(axis=0)
    return np.where(gains < fit.terms.life_price, 0, -1)[lives]


def halves(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Halve them, to split them."""
    return bisect(fit.terms, fit.by_life.label, rng, LASTING) % 2


def brief_halves(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Halve them anew every snapshot or two, for a split that is brief or has just begun."""
    return bisect(fit.terms, fit.by_life.label, rng, BRIEF) % 2


def arrivals(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Mark, by 1 + its number, the members of a life that has ended, to let it last longer."""
    stays, cells = fit.by_life.stays, fit.by_life.cells
    source, last_seen = np.roll(stays.community, 1), cells.snapshot[cells.bounds()[1:] - 1]
    has_ended = stays.is_arrival & (last_seen[source] < stays.last)
    return np.where(has_ended, source + 1, 0).repeat(stays.length)


def leavers(fit: Fit, rng: np.random.Generator) -> np.ndarray:
    """Mark likewise the members of a life that is yet to begin, to let it begin sooner."""
    stays, cells = fit.by_life.stays, fit.by_life.cells
    target, first_seen = np.roll(stays.community, -1), cells.snapshot[cells.bounds()[:-1]]
    will_begin = np.roll(stays.is_arrival, -1) & (first_seen[target] > stays.first)
    return np.where(will_begin, target + 1, 0).repeat(stays.length)
