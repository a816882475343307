"""When to turn to belief propagation, and how its result becomes a fit."""

from dataclasses import replace

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.blockmodel.inference.beliefs import Doubts
from sdcd.blockmodel.inference.evidence import ALIKE
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.propagation import Propagated, propagate
from sdcd.blockmodel.search.driver import Search

_LASTING = 0.98  # memory. The faintest communities show only in many snapshots together.
_FAINT = 0.98  # mean certainty. Mean-field inference is that sure even of a third of wrong labels.


def with_faint_communities(search: Search, fit: Fit, count: int | None) -> Fit | None:
    """Return the fit of belief propagation, with any ``count``, if it beats a faint or empty one.

    It needs edges that are independent, of one kind and alike: no loop may be shorter than chance.
    """
    states, found = fit.terms.states, fit.most_at_once
    is_plain = len(states.indptr) == 1 and states.signs[0] > 0 and not np.ptp(states.weights)
    is_plain &= states.degrees.max() ** 2 < states.totals.max()  # or hubs close short loops
    is_independent = (search.noise.repeats * search.noise.meetings < ALIKE).all()
    is_faint = found == 1 or fit.score <= 0 or fit.certainty.mean() < _FAINT
    if not (is_plain and is_faint and is_independent) or fit.terms.known is not None:
        return None
    if not 1 < (count or 2) <= HELD or found > HELD:
        return None
    best, evidence = None, max(fit.score, 0) if count is None else fit.score
    for k in [count] if count else range(2, HELD + 1):
        search.progress(f"Looking for {k} faint communities")
        start = fit.labels if k == found == fit.n_labels and fit.score > 0 else None
        trial = propagate(states, k, search.rng, start)
        if best is None and fit.score <= 0 and trial.evidence < fit.terms.life_price:
            trial = propagate(states, k, search.rng, memory=_LASTING)
        score = trial.evidence - k * fit.terms.life_price
        if score > evidence and (count or score > 0):
            best, evidence = trial, score
        elif k >= found:
            break
    return None if best is None else _as_fit(fit, best, evidence)


def _as_fit(fit: Fit, found: Propagated, score: float) -> Fit | None:
    k = found.beliefs.shape[1]
    order = np.argsort(-found.beliefs, axis=1)
    if len(np.unique(order[:, 0])) < k:
        return None
    fit = Fit.of_labels(fit.terms, order[:, 0])
    beliefs = fit.beliefs
    beliefs["label"][:, :k] = order
    beliefs["share"][:, :k] = np.take_along_axis(found.beliefs, order, axis=1).clip(0, 1)
    stay = found.memory + (1 - found.memory) / k
    divergence = fit.rates.gain - score - k * fit.terms.life_price
    chain = replace(fit.chain, rate=1 / stay - 1)
    doubts = Doubts.among(beliefs, beliefs["share"][:, 1] > 0)
    return replace(fit, doubts=doubts, chain=chain, divergence=divergence, moved=0.0)
