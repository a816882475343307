"""Variational EM: alternate the nodes' beliefs with the model's parameters."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sdcd.blockmodel.inference.beliefs import (
    Doubts,
    as_cells,
    as_counts,
    count_labels,
    count_under,
    near_changes,
    traffic_of,
)
from sdcd.blockmodel.inference.known import conform
from sdcd.blockmodel.inference.sweep import Current
from sdcd.blockmodel.inference.tables import Tables
from sdcd.blockmodel.inference.waves import sweep
from sdcd.blockmodel.model.chain import Chain, Traffic
from sdcd.blockmodel.model.objective import TINY, Counts, Rates, Terms, surcharges, telling_gain
from sdcd.blockmodel.model.states import compact, weight_inside
from sdcd.history.labels import StateLabels
from sdcd.history.lives import count_lives, lives
from sdcd.threads import together

_SETTLED = 2e-3  # the share of belief that still moves in a sweep
SWEEPS, _MOST_SWEEPS = 3, 30  # to judge a proposal, and to finish
_STALLED = 1.5e-3  # of the score
_HIDDEN = 1 / 3  # of the recurring pairs' gain; labels of lasting random graphs score up to 0.27
FIRST_RATE = 0.01  # labels that never move must not freeze the first sweep
CLEAR = 0.99  # the mean certainty from which another sweep changes next to nothing


@dataclass(frozen=True)
class Fit:
    """Beliefs about every state, and the parameters that they imply.

    ``divergence`` is the nodes' part of the score, which only a sweep can tell. ``moved`` is the
    share of belief that the last sweep changed. The next one passes over the certain nodes without
    a state that is ``awake``, if that is given.
    """

    terms: Terms
    labels: np.ndarray  # each state's likeliest community
    doubts: Doubts
    counts: Counts
    rates: Rates
    chain: Chain
    divergence: float
    moved: float
    awake: np.ndarray | None = None

    @classmethod
    def of_labels(
        cls, terms: Terms, labels: np.ndarray, paired: bool = False, rate: float = FIRST_RATE
    ) -> "Fit":
        """Take labels as certain. With ``paired``, each pair of communities has its own rate."""
        states, labels = terms.states, compact(conform(terms, labels))
        k = int(labels.max()) + 1
        labels = labels.astype(np.int32, copy=False)
        if paired:
            count = partial(count_under, states, Doubts().with_labels(labels), k, True)
        else:
            count = partial(count_labels, states, labels, k, weight_inside(states.edges, labels))
        counts, traffic = together(count, partial(traffic_of, states, labels, k), len(states))
        chain = Chain.estimate(terms, traffic, rate)
        unknown = (0.0, 0.0) if k == 1 else (np.inf, np.inf)
        return cls(terms, labels, Doubts(), counts, Rates.estimate(terms, counts), chain, *unknown)

    def relabelled(self, labels: np.ndarray) -> "Fit":
        """Take other labels as certain. Only near changes and doubts is anything inferred again."""
        fit = Fit.of_labels(self.terms, labels, rate=self.chain.rate)
        awake = near_changes(self.terms.states, self.labels, fit.labels)
        awake[self.doubts.states] = True
        return replace(fit, awake=awake)

    def on(self, terms: Terms) -> "Fit":
        """Return the same beliefs, with the same edges weighed otherwise."""
        return replace(self, terms=terms, rates=Rates.estimate(terms, self.counts), awake=None)

    @property
    def beliefs(self) -> np.ndarray:
        """The (S, HELD) likeliest communities of each state, with their shares."""
        return self.doubts.with_labels(self.labels)

    @property
    def bound(self) -> float:
        """The part of the score that a sweep raises."""
        return self.rates.gain - self.divergence

    @cached_property
    def score(self) -> float:
        """The lower bound on the log evidence, over that for no communities."""
        if self.n_labels == 1:
            return min(self.bound, 0.0)  # rounding must not make it seem better than itself
        return self.bound - self._surcharge - self.terms.life_price * self.n_lives

    @property
    def is_significant(self) -> bool:
        """Whether the score outweighs what the labels may have hidden of the design effect.

        That is measured on what they leave unexplained, and they were fitted to the same pairs.
        What stickiness adds to the cost of moves is no doubt about the communities themselves.
        """
        recurring = max(self.rates.gain, 0) * (1 - 1 / self.terms.repeats)
        for_stickiness = self.divergence * (1 - 1 / self.terms.stickiness)
        return bool(self.score > max(_HIDDEN * recurring - for_stickiness, 0))

    @property
    def is_clear(self) -> bool:
        """Whether the score stays positive if each member's evidence levels off."""
        telling = len(self.by_label.stays.node) * telling_gain(self.terms, self.rates)
        cost = self.divergence + self.terms.life_price * (self.n_lives - 1)
        return bool(self.score > 0 and self.score * telling > cost * self.rates.gain)

    @property
    def _surcharge(self) -> float:
        if self.terms.repeats == 1:
            return 0.0
        states, k, (unsure, beliefs) = self.terms.states, self.n_labels, self.doubts
        costs = -np.log(self.chain.entry.ravel() + TINY)
        rows = (states.side * len(states.clock) + states.snapshot) * np.intp(k)
        naming, shares = costs.take(rows + self.labels), beliefs["share"].astype(np.float64)
        log_ratios = np.log(shares + (shares == 0)) + costs.take(
            rows[unsure, None] + beliefs["label"]
        )
        naming[unsure] = np.einsum("sh,sh->s", shares, log_ratios)
        return float(surcharges(self.terms, self.rates, self.by_label.stays) @ naming)

    @cached_property
    def by_label(self) -> StateLabels:
        """The labels, as a history reads them."""
        return self.terms.states.labelled(self.labels)

    @cached_property
    def by_life(self) -> StateLabels:
        """The same, with a number for each life of a label."""
        return self.by_label.relabelled(lives(self.by_label))

    @cached_property
    def n_lives(self) -> int:
        """The number of those lives."""
        return count_lives(self.by_label)

    @property
    def paired(self) -> bool:
        """Whether each pair of communities has its own rate."""
        return self.counts.blocks.size > 0

    @property
    def n_labels(self) -> int:
        """K, which counts the communities of all times, and any that have emptied."""
        return self.chain.entry.shape[2]

    @property
    def certainty(self) -> np.ndarray:
        """Each state's belief in its label."""
        certainty = np.ones(len(self.labels), np.float32)
        certainty[self.doubts.states] = self.doubts.beliefs["share"][:, 0]
        return certainty

    @property
    def doubt(self) -> float:
        """The share of the labels that the fit expects to be wrong."""
        return float((1 - self.doubts.beliefs["share"][:, 0]).sum() / len(self.labels))

    @property
    def is_near_certain(self) -> bool:
        """Whether so little is in doubt that another sweep would change next to nothing."""
        return bool(self.moved < np.inf and self.doubt < 1 - CLEAR)

    @cached_property
    def most_at_once(self) -> int:
        """The most communities that the rows have in any one snapshot."""
        states, rows = self.terms.states, self.by_label
        if states.n_sides > 1:
            rows = rows.subset(states.side == 0)
        return int(np.bincount(rows.cells.snapshot).max())

    @property
    def n_dense(self) -> int:
        """The same, or 1 if they avoid their own kind: a trace of some other pattern."""
        states = self.terms.states
        is_dense = (self.rates.level * states.layer_totals * states.signs).sum() > 0
        return self.most_at_once if is_dense else 1

    def settled(self) -> "Fit":
        """Sweep until the beliefs settle, or the score stalls. Faint communities take longest."""
        fit = replace(self, awake=None)
        for _ in range(_MOST_SWEEPS):
            before, fit = fit.bound, fit.refined(1)
            if fit.bound - before <= _STALLED * abs(fit.bound):
                break
        return fit

    def refined(self, max_sweeps: int) -> "Fit":
        """Sweep a few times, or until the beliefs settle or are near certain."""
        fit = self
        for _ in range(max_sweeps):
            if fit.moved < _SETTLED:
                break
            fit = fit.swept()
            if fit.is_near_certain:
                break
        return fit

    def swept(self, in_turn: bool = True) -> "Fit":
        """Update every node once: in turn, or else each given the others' present beliefs."""
        is_whole = self.awake is None or not in_turn
        awake = np.ones(len(self.labels), bool) if is_whole else self.awake.copy()  # type: ignore[union-attr]
        labels, doubts, counts, divergence, moved, traffic = self._sweep(awake, in_turn)
        divergence += self.terms.stickiness * self.chain.price
        rates, chain = Rates.estimate(self.terms, counts), Chain.estimate(self.terms, traffic)
        # Who was certain under other rates may not be so now.
        is_alike = (
            abs(chain.rate - self.chain.rate) <= 0.2 * self.chain.rate + 1e-3
            and abs(rates.gain - self.rates.gain) <= 0.02 * abs(self.rates.gain) + 1e-3
        )
        # A first sweep is priced by a chain that was only guessed, so it never settles a fit.
        moved = moved / len(labels) if self.moved < np.inf else 1.0
        found = labels, doubts, counts, rates, chain, divergence, moved
        return Fit(self.terms, *found, awake if is_alike else None)

    def _sweep(
        self, awake: np.ndarray, in_turn: bool
    ) -> tuple[np.ndarray, Doubts, Counts, float, float, Traffic]:
        """Return what a sweep finds, and free its tables."""
        states, k = self.terms.states, self.n_labels
        beliefs, rows = self.doubts.as_table(self.labels, k, len(states))  # unused room is free
        n_rows = np.array([k + len(self.doubts.states)])
        now = Current(beliefs, rows, n_rows, awake, as_cells(self.counts))
        sums = sweep(states, Tables.of(self.terms, self.rates, self.chain), now, in_turn)
        if self.paired:
            counts = count_under(states, beliefs.take(rows, axis=0), k, True)
        else:
            counts = as_counts(now.cells, self.counts.blocks)
        labels, unsure = rows.view(np.int32), np.flatnonzero(rows >= k)
        doubts = Doubts(unsure, beliefs.take(rows[unsure], axis=0))
        labels[unsure] = doubts.beliefs["label"][:, 0]
        return labels, doubts, counts, *sums


def best_of(*fits: Fit) -> Fit:
    """Return the first fit with the highest score."""
    return max(fits, key=lambda fit: fit.score)
