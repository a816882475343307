"""How sure each label is: the fit's own belief, less where fits of near-equal score disagree."""

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.states import States

# Scores are only as good as the model. A rival is near if it trails by less than this share of
# what the edges of the states in dispute gain.
_NEAR = 0.05


def confidence(fit: Fit, rivals: list[tuple[float, np.ndarray]]) -> np.ndarray:
    """Return each state's belief in its label, capped by its odds against each rival's."""
    states, result = fit.terms.states, fit.certainty.copy()
    per_state = max(fit.rates.gain, 0) / len(states)
    for score, labels in rivals:
        if labels is fit.labels:
            continue
        lead = max(fit.score - score, 0)
        if score > 0 and lead < 3 * (1 + _NEAR * per_state * len(states)):
            disputed = disagreement(states, fit.labels, labels)
            odds = np.exp(-lead / (1 + _NEAR * per_state * disputed.sum()))
            result[disputed] = np.minimum(result[disputed], 1 / (1 + odds))
    return result


def disagreement(states: States, labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Mark the states outside the overlap of two communities that are each other's best match."""
    # The two sides of a coclustering may share labels in one fit, and not in the other.
    labels, others = (x * states.n_sides + states.side for x in (labels, others))
    cells, other_cells = states.cells(labels), states.cells(others)
    overlaps = sparse.csr_array((np.ones(len(cells), np.int32), (cells, other_cells))).tocoo()
    order = np.argsort(-overlaps.data, kind="stable")
    best = []
    for own, theirs in ((overlaps.row, overlaps.col), (overlaps.col, overlaps.row)):
        best.append(np.full(own.max() + 1, -1))
        distinct, largest = np.unique(own[order], return_index=True)
        best[-1][distinct] = theirs[order[largest]]
    is_mutual = best[1][best[0]] == np.arange(len(best[0]))
    return np.where(is_mutual, best[0], -1)[cells] != other_cells
