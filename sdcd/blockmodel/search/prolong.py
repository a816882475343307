"""Let communities live on, where members come and go.

A small community that loses its label is not found again: its newcomers join wherever the old
members went, and hold each other there. So the label is carried across every end and beginning.
"""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.search.merges import Proposal, merge
from sdcd.blockmodel.search.retime import keep_apart
from sdcd.history.changes import find_changes


def prolong(fit: Fit) -> Proposal | None:
    """Keep the last and the first members for longer, let newcomers follow, and then merge."""
    labelled, labels = fit.by_life, fit.by_life.label.copy()
    for change in find_changes(labelled, least=0).of_communities:
        for part in change.parts:
            keep_apart(labelled, change, part, labels)
    if np.array_equal(labels, labelled.label):
        return merge(fit)
    longer = fit.relabelled(labels, keeps_doubts=not fit.is_clear).swept().swept()
    return merge(longer) or Proposal(longer.labels)
