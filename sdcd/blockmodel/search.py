"""The search for the fit with the highest score: starts, then splits and merges."""

import logging
from collections.abc import Callable

import numpy as np

from sdcd.blockmodel import weights
from sdcd.blockmodel.fit import Fit, count_under
from sdcd.blockmodel.merges import merge
from sdcd.blockmodel.model import Rates, Terms, unstructured
from sdcd.blockmodel.splits import split
from sdcd.blockmodel.starts import louvain_start, stretch_counts
from sdcd.blockmodel.states import States
from sdcd.blockmodel.visits import is_restless

logger = logging.getLogger(__name__)

SWEEPS = 3
_MOST_ROUNDS = 4
_PROGRESS = 0.003  # of the score; a round that gains less is the last
_BEHIND = 0.95  # of the best score; a start below that ends the finer ones
_CERTAIN = 0.998
_PERSISTENT = 1.25
_VISIT_COST = 10  # times its usual cost, in the evidence of single snapshots
_VISIT_SHARE = 0.3  # the most of the score that visits can hold


class Search:
    """Finds communities of density, at any number.

    Attributes
    ----------
    best : Fit
    rivals : list of (float, ndarray)
        The score and the labels of every fit that was tried on the same terms.
    """

    def __init__(self, states: States, rng: np.random.Generator) -> None:
        self.rng, self.rivals = rng, list[tuple[float, np.ndarray]]()
        self._counted = Terms(states, 1 / weights.edge_dispersion(states))
        logger.info("Clustering the sum of the snapshots")
        self.lasting, self._resolution = louvain_start(self._counted, 1, rng)
        first = Fit.of_labels(self._counted, self.lasting).refined(2)
        excess = weights.recurrence(first, rng)
        self._repeats = weights.repeat_factors(states, excess) if excess.any() else None
        if self._repeats is not None:
            # As with persistence, a label takes the geometric mean of all and none.
            states = states.reweighted(states.weights * self._repeats**0.5)
        self._noise = weights.measure_noise(states, first.labels)
        self.terms = Terms(states, self._noise.trust)
        if self._repeats is None and np.allclose(
            self.terms.trust, self._counted.trust, rtol=0.2, atol=0
        ):
            self.terms, self.best = self._counted, first.refined(SWEEPS - 2)
        else:
            self.lasting = louvain_start(self.terms, 1, rng, self._resolution)[0]
            self.best = self.refine(self.lasting)

    def run(self) -> Fit:
        """Return the best fit, or one community if no fit repays its description."""
        static = self.best = self._improve(self.best, merge)
        if not self.is_plain(self.best):
            self._try_finer_starts()
        if self.best.score <= 0:
            self.best = max(
                self.best, self._improve(self._whole(), self._split, merge), key=score_of
            )
        if self.terms is not self._counted and self.best.score > 0:
            self._noise = noise = weights.measure_noise(self.terms.states, self.best.labels)
            if (noise.trust > 1.2 * self.terms.trust).any():
                self.terms, self.rivals = (
                    self.terms._replace(trust=np.maximum(noise.trust, self.terms.trust)),
                    [],
                )
                self.best = self.refine(self.best.labels, False, self.best.chain.rate)
        self._discount_visits(static)
        self.best = self._improve(self.best, self._split, merge).settled()
        return (
            self.best
            if self.is_significant(self.best) or self.is_significant(static)
            else self._whole()
        )

    def refine(self, labels: np.ndarray, paired: bool = False, *rate: float) -> Fit:
        """Refine labels briefly, and remember the outcome as a rival."""
        fit = Fit.of_labels(self.terms, labels, paired, *rate).refined(SWEEPS)
        self.rivals.append((fit.score, fit.labels))
        return fit

    def _split(self, fit: Fit) -> np.ndarray | None:
        return split(fit, self.rng)

    def _whole(self) -> Fit:
        return Fit.of_labels(self.terms, np.zeros_like(self.lasting))

    def is_plain(self, fit: Fit) -> bool:
        """Tell whether the fit is near certain, and its edges as independent as the model says."""
        independent = self.terms is self._counted and np.ptp(fit.rates.outside, axis=0).max() < 0.01
        return bool(independent and fit.score > 0 and fit.certainty.mean() > _CERTAIN)

    def _try_finer_starts(self) -> None:
        for count in stretch_counts(len(self.terms.states.clock)):
            logger.info("Clustering %d stretches of time", count)
            fit = self.refine(louvain_start(self.terms, count, self.rng, self._resolution)[0])
            if fit.score > 0.7 * self.best.score > 0 or fit.score > self.best.score:
                fit = self._improve(fit, merge, rounds=1)
            if fit.score < _BEHIND * self.best.score and self.best.score > 0:
                break
            self.best = max(self.best, fit, key=score_of)

    def _improve(
        self, fit: Fit, *moves: Callable[[Fit], np.ndarray | None], rounds: int = _MOST_ROUNDS
    ) -> Fit:
        """Apply the moves in turn, for as long as they raise the score."""
        tried = dict.fromkeys(moves, -np.inf)
        for move in moves * rounds:
            if fit.score - tried[move] <= _PROGRESS * abs(fit.score) + 1:
                continue
            tried[move] = fit.score
            logger.info("Trying to %s %d communities", move.__name__, fit.chain.entry.shape[2])
            if (labels := move(fit)) is not None:
                trial = self.refine(
                    labels, False, *([fit.chain.rate] if np.ptp(fit.labels) else [])
                )
                if trial.score < 0 == fit.score:  # a faint division takes long to take shape
                    trial = trial.settled()
                fit = max(fit, trial, key=score_of)
        return fit

    def _discount_visits(self, static: Fit) -> None:
        """Make moves dearer if many are round trips, unless those explain much of the network."""
        if self._noise.persistence.max() < _PERSISTENT or not any(
            map(is_restless, (self.best, static))
        ):
            return
        persistence = self._noise.persistence.max()
        terms = self.terms._replace(stickiness=max(16 / persistence, 1))
        settled = Fit.of_labels(terms, self.lasting).refined(SWEEPS)
        if persistence > _PERSISTENT and settled.score > (1 - _VISIT_SHARE) * self.best.score:
            self.terms, self.rivals = terms, []
            self.best = max(settled, self.refine(self.best.labels), key=score_of)

    def is_significant(self, fit: Fit) -> bool:
        """Tell whether communities repay their description with repeats discounted in full.

        Those that do not repay their own, such as stray pairs, are taken together.
        """
        terms = self.terms
        if fit.rates.gain > 2 * np.sqrt(self._noise.persistence.max()) * fit.divergence + 1:
            return True
        if self._repeats is not None:
            states = self._counted.states
            excess = weights.recurrence(Fit.of_labels(self._counted, 0 * fit.labels), self.rng)
            strict = states.weights * weights.repeat_factors(states, excess)
            terms = self._counted._replace(states=states.reweighted(strict))
        counts = count_under(terms.states, fit.beliefs, fit.chain.entry.shape[2], fit.paired)
        rates = Rates.estimate(terms, counts)
        if min(rates.gain, fit.rates.gain) > fit.divergence + 1:
            return True
        if fit.paired:
            return False
        observed = terms.states.by_layer(counts.inside) * terms.trust
        gains = rates.within(observed, *unstructured(terms, counts.volume, counts.loops))[1]
        sizes = np.bincount(fit.labels[terms.states.first[:-1]], minlength=gains.shape[1])
        pays = gains.sum(axis=0) > sizes * np.log(sizes.sum() / np.maximum(sizes, 1))
        labels = np.where(pays[fit.labels], fit.labels + 1, 0)
        return Fit.of_labels(terms, labels).refined(SWEEPS).score > np.log(len(labels))


def score_of(fit: Fit) -> float:
    """Return a fit's score, as a key."""
    return fit.score
