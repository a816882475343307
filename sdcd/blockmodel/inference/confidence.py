"""How sure each label is: the fit's own belief, less where fits of near-equal score disagree."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.contraction import largest_overlaps
from sdcd.blockmodel.model.states import States
from sdcd.threads import thread_map

# Scores are only as good as the model. A rival is near if it trails by less than this share of
# what the edges of the states in dispute gain.
_NEAR = 0.05


def confidence(fit: Fit, rivals: list[tuple[float, np.ndarray]]) -> np.ndarray:
    """Return each state's belief in its label, capped by its odds against each rival's."""
    states, result = fit.terms.states, fit.certainty.copy()
    per_state = max(fit.rates.gain, 0) / len(states)
    least = max(fit.score - 3 * (1 + _NEAR * per_state * len(states)), 0)
    near = [
        (score, labels) for score, labels in rivals if score > least and labels is not fit.labels
    ]
    disputes = thread_map(
        lambda rival: disagreement(states, fit.labels, rival[1]), near, len(near) * len(states)
    )
    for (score, _), disputed in zip(near, disputes, strict=True):
        lead = max(fit.score - score, 0)
        odds = np.exp(-lead / (1 + _NEAR * per_state * np.count_nonzero(disputed)))
        result[disputed] = np.minimum(result[disputed], 1 / (1 + odds))
    return result


def disagreement(states: States, labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Mark the states outside the overlap of two communities that are each other's best match."""
    # The two sides of a coclustering may share labels in one fit, and not in the other.
    if states.n_sides > 1:
        labels, others = (x * states.n_sides + states.side for x in (labels, others))
    cells, other_cells = states.cells(labels), states.cells(others)
    match, back = largest_overlaps(cells, other_cells), largest_overlaps(other_cells, cells)
    is_mutual = back[match] == np.arange(len(match))
    return np.where(is_mutual, match, -1)[cells] != other_cells
