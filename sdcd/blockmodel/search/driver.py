"""The search for the fit with the highest score: starts, then splits and merges."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdcd.blockmodel.inference import weights
from sdcd.blockmodel.inference.fit import FIRST_RATE, SWEEPS, Fit, best_of
from sdcd.blockmodel.model.contraction import is_renaming
from sdcd.blockmodel.model.score import Terms
from sdcd.blockmodel.progress import Progress
from sdcd.blockmodel.search.bisection import BRIEF
from sdcd.blockmodel.search.merges import Proposal, merge
from sdcd.blockmodel.search.prolong import prolong
from sdcd.blockmodel.search.retime import retime
from sdcd.blockmodel.search.significance import is_significant
from sdcd.blockmodel.search.splits import split
from sdcd.blockmodel.search.starts import Sums, stretch_counts
from sdcd.blockmodel.search.visits import without_visits

_MOST_ROUNDS, _TRIAL_SWEEPS = 4, 2
_TRIES = 8  # of a coarser start. Nothing later can undo a bad one.
_PROGRESS = 0.003  # of the score; a round that gains less is the last
_HOPEFUL = 0.5  # of the best score; a start below that is not worth merging
_RESTLESS = 0.015  # the share of belief that moves in a sweep
_CERTAIN = 0.998  # mean certainty
_FEW_MOVES = 0.15  # for each node; fewer do not blur the sum of the snapshots
_CLUSTERED = 2  # times the trust
_ALIKE = 1.2  # trusts within this factor give the same labels
# The share of the work that is done before each move.
_DONE = {"regroup": 0.45, "merge": 0.45, "split": 0.7, "cut": 0.8, "retime": 0.9, "prolong": 0.8}


class Search:
    """Finds communities of density, at any number.

    Attributes
    ----------
    terms : Terms
        What the edges are worth, as measured on the best labels so far.
    lasting : ndarray of shape (S,)
        The labels of the sum of the snapshots.
    first : Fit
        The best fit from the first start.
    rivals : list of (float, ndarray)
        The score and the labels of every fit that was tried on these terms.
    suspects_structure : bool
        Whether the edges cluster strongly, although no communities were found at first.
    """

    def __init__(self, terms: Terms, rng: np.random.Generator) -> None:
        """Start from terms that take the edges as independent."""
        self.rng, self.rivals = rng, list[tuple[float, np.ndarray]]()
        self.progress, self.suspects_structure = Progress(), False
        self._tried: set[tuple[str, float]] = set()
        self.terms = self._independent = terms
        self.progress("Clustering the sum of the snapshots", 0.05)
        self.resolution = self.sums.resolution(self.sums.cluster(1.0, rng))
        self.lasting = self.sums.start(self.resolution, rng)
        if terms.states.is_large:
            del self.sums  # to free its memory: a clear fit never needs it again
        self.progress("Following the nodes through time", 0.25)
        first = Fit.of_labels(terms, self.lasting).refined(_TRIAL_SWEEPS)
        damped = weights.damp_repeats(first, rng)
        self.noise = weights.measure_noise(damped, first.labels)
        if damped is terms.states and self._is_independent(self.noise):
            self.first = first
            return
        trust, markdown = self.noise.trust, self.noise.markdown
        self.terms = terms._replace(states=damped, trust=trust, markdown=markdown)
        if first.is_clear:
            labels, rate = first.labels, first.chain.rate
            del first
            self.first = self.refine(labels, rate=rate)
        else:
            self.sums = Sums(self.terms)
            self.lasting = self.sums.start(self.resolution, rng)
            self.first = self.refine(self.lasting)

    @cached_property
    def sums(self) -> Sums:
        """The sum of the snapshots."""
        return Sums(self.terms)

    def run(self, *starts: np.ndarray) -> Fit:
        """Return the best fit, or one community if no fit repays its description.

        ``starts`` are labels to try beside the search's own. They win a near tie.
        """
        best = static = self.first = self._best_of_the_sum()
        states = self.terms.states
        is_static = len(states.moves(best.labels)) <= _FEW_MOVES * states.n_nodes
        if not (self.is_plain(best) or (is_static and best.score > 0)):
            best = self._try_finer_starts(best)
        for fit in (self.refine(labels).settled() for labels in starts):
            if fit.score > best.score - _PROGRESS * abs(best.score):
                best = fit
        may_be_one = self.terms.n_groups < 2
        if best.score <= 0 and may_be_one:
            best = best_of(best, self._improve(self.whole(), self._split, merge))
        best = without_visits(self.reweigh(best), static, self.lasting, self.noise)
        if best.terms is not self.terms:
            self.terms, self.rivals = best.terms, []
        best = self._dated(self._improve(best, self._split, merge)).settled()
        is_one = may_be_one and not (self.is_significant(best) or self.is_significant(static))
        if is_one and self._take_clustering_for_structure():
            return self.run(*starts)
        return self.whole() if is_one else best

    def refine(self, labels: np.ndarray, paired: bool = False, rate: float = FIRST_RATE) -> Fit:
        """Refine labels briefly, and remember the outcome as a rival."""
        fit = Fit.of_labels(self.terms, labels, paired, rate)
        n_sweeps = SWEEPS if paired else _TRIAL_SWEEPS  # pair rates settle slowly
        return self._remembered(fit.refined(n_sweeps))

    def reweigh(self, fit: Fit) -> Fit:
        """Trust the edges more, if this fit explains what the first one took for noise."""
        if self.terms is self._independent or fit.score <= 0:
            return fit
        self.noise = weights.measure_noise(self.terms.states, fit.labels, fit.partners)
        if self.leaves_only_noise(fit) if fit.paired else self._explains_repeats(fit):
            self.terms = self._independent
        elif (self.noise.trust > _ALIKE * self.terms.trust).any():
            trust = np.maximum(self.noise.trust, self.terms.trust)
            self.terms = self.terms._replace(trust=trust, markdown=self.noise.markdown)
        else:
            return fit
        self.rivals = []
        return self.refine(fit.labels, fit.paired, fit.chain.rate)

    def leaves_only_noise(self, fit: Fit) -> bool:
        """Tell whether a fit's residuals are nearly those of independent edges."""
        noise = weights.measure_noise(self._independent.states, fit.labels, fit.partners)
        return self._is_independent(noise, _ALIKE**2)

    def _explains_repeats(self, fit: Fit) -> bool:
        """Tell whether the noise is gone, and the pairs recur only as this fit expects."""
        return self._is_independent(self.noise) and not any(
            weights.recurrence(Fit.of_labels(self._independent, fit.labels), self.rng)
        )

    @property
    def has_independent_edges(self) -> bool:
        """Whether the edges were found neither to recur nor to cluster."""
        return self.terms.states is self._independent.states and self._is_independent(self.noise)

    def is_plain(self, fit: Fit) -> bool:
        """Tell whether the fit is near certain, and its edges as independent as the model says."""
        steady = self.terms is self._independent and np.ptp(fit.rates.outside, axis=0).max() < 0.01
        return bool(steady and fit.score > 0 and fit.certainty.mean() > _CERTAIN)

    def is_significant(self, fit: Fit) -> bool:
        """Tell whether chance would not give such communities."""
        return is_significant(fit, self._independent, self.noise, self.rng)

    def _remembered(self, fit: Fit) -> Fit:
        self.rivals.append((fit.score, fit.labels))
        return fit

    def _is_independent(self, noise: weights.Noise, within: float = _ALIKE) -> bool:
        return bool((within * noise.trust >= self._independent.trust).all())

    def whole(self) -> Fit:
        """Return the fit with one community."""
        return Fit.of_labels(self.terms, np.zeros_like(self.lasting))

    def _take_clustering_for_structure(self) -> bool:
        """Trust edges that cluster strongly, once. Without any structure, they would not."""
        trust = self.noise.trust * np.sqrt(self.noise.clustering)
        if self.suspects_structure or (trust < _CLUSTERED * self.terms.trust).all():
            return False
        self.terms = self.terms._replace(trust=trust)
        self.suspects_structure, self.rivals = True, []
        self.first = self.refine(self.lasting)
        return True

    @property
    def _has_turnover(self) -> bool:
        return self.terms.states.has_turnover and self.terms.states.n_sides == 1

    def _best_of_the_sum(self) -> Fit:
        """Return the best fit that starts from the sum of all snapshots."""
        best = self.first
        if not (best.is_clear or self.is_plain(best)):
            if best.score <= 0 or not self.has_independent_edges:
                best = self._try_coarser_starts(best)
            if best.score > 0 and best.moved > _RESTLESS:
                best = best.settled()  # or a rival wins by its extra sweeps
        best = self._try(self._regroup if self._has_turnover else merge, best)
        return best if best.is_clear or self.is_plain(best) else self._improve(best, merge)

    def _dated(self, fit: Fit) -> Fit:
        """Look for brief divisions, and for better dates of all events."""
        if len(self.terms.states.clock) == 1:
            return fit
        if fit.n_labels > 1 and not fit.is_clear:
            fit = self._try(self._cut, fit)
        if self._has_turnover:
            fit = self._try(prolong, fit)
        return self._try(retime, fit)

    def _regroup(self, fit: Fit) -> Proposal:
        """Gather the nodes' stays afresh. Unlike nodes, they tie no communities together."""
        return Proposal(Sums.of_stays(fit.terms, fit.labels).gathered(self.resolution, self.rng))

    def _split(self, fit: Fit) -> Proposal | None:
        return split(fit, self.rng)

    def _cut(self, fit: Fit) -> Proposal | None:
        """Split for a snapshot or two."""
        return split(fit, self.rng, BRIEF)

    def _try_coarser_starts(self, best: Fit) -> Fit:
        """Merging in pairs cannot gather many circles of friends into their class."""
        for factor in (0.7, 0.5, 0.25):
            resolution = max(factor * self.resolution, 1)
            labels = self.sums.cluster(resolution, self.rng, _TRIES)
            if not labels.any():
                break
            if not is_renaming(labels, self.lasting):
                if (fit := self.refine(labels)).score < best.score:
                    break
                best, self.lasting = fit, labels
            if resolution == 1:
                break
        return best

    def _try_finer_starts(self, best: Fit) -> Fit:
        """Cluster ever shorter stretches of time, until that scores less than the best."""
        for count in stretch_counts(len(self.terms.states.clock)):
            self.progress(f"Clustering {count} stretches of time", 0.55)
            fit = self.refine(Sums(self.terms, count).cluster(self.resolution, self.rng))
            if fit.score > min(best.score, _HOPEFUL * best.score):
                fit = self._try(merge, fit)
            if fit.score > max((1 + _PROGRESS) * best.score, 0):
                best = self.reweigh(fit)  # what the earlier fit missed had passed for noise
            elif fit.score >= best.score:
                best = fit
            elif best.score > 0:
                break
        return best

    def _improve(self, fit: Fit, *moves: Callable[[Fit], Proposal | None]) -> Fit:
        """Apply the moves in rounds, for as long as a round raises the score.

        A round is never cut short: splits may leave one group under two labels, for merges to mend.
        """
        for _ in range(_MOST_ROUNDS):
            before = fit.score
            for move in moves:
                fit = self._try(move, fit)
            if fit.score - before <= _PROGRESS * abs(fit.score) + 1:
                break
        return fit

    def _try(self, move: Callable[[Fit], Proposal | None], fit: Fit) -> Fit:
        """Return the move's proposal if it scores higher once it is refined, or else the fit."""
        name = move.__name__.strip("_")
        if (name, fit.score) in self._tried:
            return fit
        self._tried.add((name, fit.score))
        self.progress(f"Trying to {name} some of {fit.n_labels:,} communities", _DONE.get(name, 0))
        if (proposal := move(fit)) is None:
            return fit
        if fit.n_labels == 1:
            trial = self.refine(proposal.labels)
        else:
            trial = fit.relabelled(proposal.labels).refined(1)
            if trial.score + proposal.bonds <= fit.score and not trial.is_clear:
                trial = trial.refined(1)
            self._remembered(trial)
        if trial.score < 0 == fit.score:  # a faint division takes long to take shape
            trial = trial.settled()
        return trial if trial.score + proposal.bonds > fit.score else fit
