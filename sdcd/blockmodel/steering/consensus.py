"""One lasting community for each node."""

from dataclasses import replace

import numpy as np

from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.search.starts import Sums
from sdcd.blockmodel.track import answer
from sdcd.compiled import interruptible
from sdcd.history.labels import StateLabels
from sdcd.history.matching import match_by_overlap, share_in_dispute
from sdcd.tracking.plan import Plan

_ARBITRARY = 0.1  # the share of nodes in dispute between searches, above which a level is arbitrary
_SEARCHES, _BUDGET = 5, 8_000_000  # at most, and the entries in all of them


@interruptible()
def consensus(plan: Plan, tracked: StateLabels, rng: np.random.Generator) -> np.ndarray:
    """Fit the model to the sum of the snapshots, in which no node can move.

    Of several searches, the one that agrees best with the others stands. Where they differ
    widely, the model's own scale has no distinct level, and plain modularity's coarser one stands
    in for it. The communities are numbered by the ``tracked`` ids that they match.
    """
    counts = None if plan.counts is None else np.full_like(plan.counts, plan.largest_k)
    plan = replace(plan, counts=counts, stickiness=1.0)
    layout = Layout.summed(plan)
    n_searches = np.clip(_BUDGET // len(layout.terms.states.indices), 2, _SEARCHES)
    found, is_open = [], plan.is_free and layout.terms.known is None
    for _ in range(n_searches):
        each = answer(plan, layout.terms, rng)
        found.append(each.labels + 1)
        is_open &= not each.learned["paired"]
    disputes = [sum(share_in_dispute(one, other) for other in found) for one in found]
    labels = found[np.argmin(disputes)]
    if is_open and min(disputes) > _ARBITRARY * (n_searches - 1):
        coarse = Sums(layout.terms).cluster(1.0, rng, _SEARCHES) + 1
        labels = coarse if coarse.max() < labels.max() else labels
    rows = plan.network.rows
    of_nodes = layout.spread(labels, 0)[layout.given.first[: rows.size]]
    return _as_ids(rows.restore(of_nodes[None], -1)[0], tracked)


def _as_ids(labels: np.ndarray, tracked: StateLabels) -> np.ndarray:
    """Name labels from 1 by the ids that they overlap, and 0 as the background."""
    names = np.full(labels.max() + 2, -1)
    placed = tracked.placed
    both = labels[placed.node] > 0
    own, ids = match_by_overlap(labels[placed.node][both], placed.label[both])
    names[own], names[0] = ids, tracked.background
    unmatched = np.unique(labels[(labels >= 0) & (names[labels] < 0)])
    names[unmatched] = tracked.label.max() + 1 + np.arange(len(unmatched))
    return names[labels]
