"""The search for the best division of a network: a list of starts, sweeps, and moves of blocks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.inference.confidence import confidence
from sdcd.blockmodel.inference.evidence import ALIKE, Noise, independent
from sdcd.blockmodel.inference.fit import FIRST_RATE, Fit, best_of
from sdcd.blockmodel.inference.visits import price_of_visits
from sdcd.blockmodel.inference.weights import with_repeats_damped
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.progress import silence
from sdcd.blockmodel.search import cuts
from sdcd.blockmodel.search.bisection import PATIENT, bisect
from sdcd.blockmodel.search.blocks import move_blocks
from sdcd.blockmodel.search.starts import Sums, stretch_counts

Cut = Callable[[Fit, np.random.Generator], np.ndarray]

_TRIAL_SWEEPS = 2  # for the neighbours of a change to follow it
_PROGRESS = 0.003  # of the score; gains below that are within what one more sweep would change
# The effort budget, in trials: as many as take a third of a second, and more for a fit in doubt.
_FREE_ENTRIES, _TRIALS_PER_DOUBT = 1_000_000, 100


class Partition(NamedTuple):
    """Each state's label, or -1 for the background, and its confidence."""

    labels: np.ndarray
    confidence: np.ndarray


class Search:
    """Divides a network into any number of communities, or leaves it whole.

    Parameters
    ----------
    terms : Terms
        Those that take the edges as independent.
    start : ndarray of shape (S,), optional
        Labels that take the place of the first start.

    Attributes
    ----------
    noise, terms
        What the best labels so far leave unexplained, and the objective that allows for it.
    start : ndarray of shape (S,)
        The first start.
    unmerged : ndarray of shape (S,)
        The labels of the last start from the sum, refined but before any move of blocks.
    rivals : list of (float, ndarray)
        The score and the labels of every fit that was tried on these terms.
    """

    noise: Noise
    terms: Terms
    rivals: list[tuple[float, np.ndarray]]

    def __init__(
        self,
        terms: Terms,
        rng: np.random.Generator,
        progress: Callable[..., None] = silence,
        start: np.ndarray | None = None,
    ) -> None:
        self.rng, self.progress, self.resolution, self._n_trials = rng, progress, 1.0, 0
        if start is None:
            progress("Clustering the sum of the snapshots", 0.05)
            start = self._start_from_the_sum(Sums(terms))
        progress("Following the nodes through time", 0.2)
        self._weigh(terms, start)
        self.start = self.unmerged = start

    def run(self, *starts: np.ndarray) -> Fit:
        """Return the best fit, or one community if chance explains it.

        ``starts`` are tried beside the search's own, and win a near tie.
        """
        best = self._best_start()
        best, _ = self.reweighed(best, best)
        stickiness = max(self.terms.stickiness, price_of_visits(best, self.start, self.noise.edges))
        if max(self.noise.repeats.max(), stickiness / self.terms.stickiness) > ALIKE:
            best = self._with_repeats_damped(best, stickiness)
        for trial in (self.refine(labels).settled() for labels in starts):
            if trial.score > best.score - _PROGRESS * abs(best.score):
                best = trial
        best = self._improved(best).settled()
        is_chance = not best.is_significant or is_only_degrees(best)
        return self.whole() if is_chance and self.terms.n_groups < 2 else best

    def refine(self, labels: np.ndarray, paired: bool = False, rate: float = FIRST_RATE) -> Fit:
        """Refine labels briefly. Pair rates take longer to settle."""
        fit = Fit.of_labels(self.terms, labels, paired, rate).swept()  # priced by a guessed chain
        return self._remembered(fit.refined(_TRIAL_SWEEPS if paired else 1))

    def move(self, fit: Fit, cut: Cut, in_rounds: bool = False) -> Fit:
        """Move the blocks that a cut gives, if that raises the score.

        ``in_rounds``, it cuts and moves again for as long as lives are joined, as Louvain does.
        Where members come and go, a community starts as many periods, which one round only pairs.
        """
        if fit.n_labels == 1:
            return fit
        self.progress(f"Trying to merge or split some of {fit.n_labels:,} communities", 0.5)
        parts = cut(fit, self.rng)
        if (attempt := (fit.score, int(parts.sum()))) in self._attempts:
            return fit
        self._attempts.add(attempt)
        trial = fit
        while (labels := move_blocks(trial, parts, self.rng)) is not None:
            n_before, trial = trial.n_lives, fit.relabelled(labels)
            if not (in_rounds and 1 < trial.n_lives < n_before):
                break
            parts = cut(trial, self.rng)
        return fit if trial is fit else best_of(fit, self._remembered(trial.refined(_TRIAL_SWEEPS)))

    def reweighed(self, best: Fit, trial: Fit) -> tuple[Fit, Fit]:
        """Measure the noise again: what a trial explains was none. Return both on the new terms."""
        noise = self.noise.under(trial)
        noise = noise._replace(repeats=np.minimum(noise.repeats, self.noise.repeats))
        terms = noise.weigh(self.terms)
        if self.terms.repeats < ALIKE * terms.repeats:
            return best, trial
        self.noise, self.terms, self.rivals = noise, terms, []
        again = self._remembered(best.on(terms).swept())
        return again, again if trial is best else self._remembered(trial.on(terms).swept())

    def partition(self, fit: Fit) -> Partition:
        """Return a fit's labels and their confidence.

        A sweep does not see the price of a life, so it leaves a few states in lives of their own.
        A last move of those blocks takes them to the communities around them.
        """
        sure = confidence(fit, self.rivals)
        if fit.n_labels == 1 or fit.paired or (parts := cuts.unpaid(fit, self.rng)).max() < 0:
            return Partition(fit.labels, sure)
        if (labels := move_blocks(fit, parts, self.rng)) is None:
            return Partition(fit.labels, sure)
        return Partition(compact(labels), np.where(labels == fit.by_life.label, sure, sure / 2))

    def whole(self) -> Fit:
        """Return the fit with one community."""
        return Fit.of_labels(self.terms, np.zeros_like(self.unmerged))

    def _start_from_the_sum(self, sums: Sums) -> np.ndarray:
        self.resolution = sums.resolution(sums.cluster(1.0, self.rng))
        return sums.start(self.resolution, self.rng)

    def _weigh(self, terms: Terms, labels: np.ndarray) -> None:
        self.noise = Noise.of(Fit.of_labels(terms, labels))
        self.terms = self.noise.weigh(terms)
        self.rivals = []
        self._attempts: set[tuple[float, int]] = set()

    def _merged(self, start: np.ndarray) -> Fit:
        fit = self.refine(start)
        self.unmerged = fit.labels  # the fit's tables can outweigh the edges, so it is not kept
        return self.move(fit, cuts.wholes)

    def _best_start(self) -> Fit:
        """Try the sum again at a coarser resolution, and then ever shorter stretches of time."""
        best, states = self._merged(self.start), self.terms.states
        for count in (1, *stretch_counts(len(states.clock))):
            if not self._may_try(best):
                break
            self.progress(f"Clustering {count} stretch(es) of time", 0.4)
            labels = Sums(self.terms, count).cluster(self.resolution if count > 1 else 1, self.rng)
            if count > 1 and labels.max() * len(states.clock) > len(states.indices):
                break  # so many labels are noise, and their tables would outgrow the edges
            best, trial = self.reweighed(best, self.move(self.refine(labels), cuts.wholes))
            if count > 1 and best.score > max(trial.score, 0):
                break  # shorter stretches would only be noisier
            best = best_of(best, trial)
        return best

    def _with_repeats_damped(self, best: Fit, stickiness: float) -> Fit:
        """Allow for the repeats and the visits that the best start leaves, and choose again."""
        terms, labels, rate = best.terms, best.labels, best.chain.rate
        damped = with_repeats_damped(terms.states, self.noise)
        self._weigh(independent(damped, terms.known, stickiness), labels)
        best = self.refine(labels, rate=rate)
        self.unmerged = best.labels
        for resolution in (self.resolution, 1.0):
            if self._may_try(best):
                best = best_of(best, self._merged(Sums(self.terms).start(resolution, self.rng)))
        return best

    def _improved(self, fit: Fit) -> Fit:
        """Split and merge for as long as that gains, and then look for better dates."""
        if fit.score <= 0:
            halves = bisect(self.terms, np.zeros_like(fit.labels), self.rng, n_steps=PATIENT)
            fit = best_of(fit, self.refine(halves).settled())
        while True:
            before, fit = fit.score, self.move(fit, cuts.halves)
            fit = self.move(fit, cuts.wholes, in_rounds=True)
            if fit.score - before <= _PROGRESS * abs(fit.score) + 1 or not self._may_try(fit):
                break
        for cut in (cuts.brief_halves, cuts.arrivals, cuts.leavers, cuts.wholes):
            if len(self.terms.states.clock) > 1 and self._may_try(fit):
                fit = self.move(fit, cut, in_rounds=cut is cuts.wholes)
        return fit

    def _may_try(self, fit: Fit) -> bool:
        """Tell whether the budget allows for one more trial, and count it if so."""
        states = self.terms.states
        doubt = fit.doubt + len(states.moves(fit.labels)) / len(states) + (fit.score <= 0)
        may_try = (
            self._n_trials + 1 <= _FREE_ENTRIES / len(states.indices) + _TRIALS_PER_DOUBT * doubt
        )
        self._n_trials += may_try
        return may_try

    def _remembered(self, fit: Fit) -> Fit:
        self.rivals.append((fit.score, fit.labels))
        return fit


def is_only_degrees(fit: Fit) -> bool:
    """Tell whether classes of degree, which cost nothing to name, explain a fit's score.

    Hubs cannot meet as often as their degrees imply, and that makes no communities. A pattern must
    beat what those classes gain. Dense groups may well differ in degree, so they need only beat
    the standard error of that gain.
    """
    states, is_dense = fit.terms.states, fit.n_dense > 1
    if is_dense and fit.is_near_certain:
        return False
    degrees = np.bincount(states.node, states.degrees.sum(axis=1)) / np.diff(states.first)
    classes = np.log2(degrees / degrees.min()).astype(np.int32)[states.node]
    rival = Fit.of_labels(fit.terms._replace(known=None), 2 * classes + states.side, paired=True)
    gain = max(rival.rates.gain, 0)
    return bool(fit.score <= (np.sqrt(2 * gain) if is_dense else gain))
