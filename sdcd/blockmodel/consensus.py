"""One lasting community for each node."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdcd.blockmodel.compiled import interruptible
from sdcd.blockmodel.confidence import disagreement
from sdcd.blockmodel.fit import SWEEPS, Fit, best_of
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.starts import Sums
from sdcd.blockmodel.track import answer
from sdcd.history.matching import match_by_overlap
from sdcd.tracking.plan import Plan

_NO_MOVES = 1000.0  # a stickiness
_ARBITRARY = 0.1  # the share of states on which two searches may disagree


@interruptible()
def consensus(plan: Plan, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Fit the model with no moves, and number its communities by the (T, d) ids that they match.

    Where two searches at the model's own scale disagree, the network has no distinct level there.
    The coarser scale of plain modularity then stands in for it.
    """
    counts = None if plan.counts is None else np.full_like(plan.counts, plan.largest_k)
    plan = replace(plan, counts=counts, stickiness=1.0)
    terms = Layout.plain(plan).terms._replace(stickiness=_NO_MOVES)
    fit, labels, _, _, learned = answer(plan, terms, rng)
    states = fit.terms.states

    def twice(resolution: float) -> list[Fit]:
        starts = (Sums(fit.terms).cluster(resolution, rng) for _ in range(2))
        return [Fit.of_labels(fit.terms, start).refined(SWEEPS) for start in starts]

    if plan.is_free and labels.any() and not learned["paired"]:
        one, other = twice(learned["resolution"])
        if disagreement(states, one.labels, other.labels).mean() > _ARBITRARY:
            coarse = best_of(*twice(1.0))
            labels = coarse.labels if coarse.most_at_once < fit.most_at_once else labels
    stays = sparse.csr_array((np.ones(len(states)), (states.node, labels)))
    rows = plan.network.rows
    return _as_ids(rows.restore(np.ravel(stays.argmax(axis=1))[None, : rows.size], -1)[0], tracked)


def _as_ids(labels: np.ndarray, tracked: np.ndarray) -> np.ndarray:
    n_ids, labels = int(tracked.max()) + 1, labels.astype(np.intp)
    both = (labels >= 0) & (tracked >= 0)
    own, ids = match_by_overlap(np.broadcast_to(labels, both.shape)[both], tracked[both])
    names = np.full(labels.max() + 2, -1)
    names[own] = ids
    unmatched = np.setdiff1d(labels[labels >= 0], own)
    names[unmatched] = n_ids + np.arange(len(unmatched))
    return names[labels]
