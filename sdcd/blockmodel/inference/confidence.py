"""How sure each label is: the fit's own belief, less where fits of near-equal score disagree."""

import numpy as np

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
    k = int(others.max()) + 1
    keys, overlap, sizes = np.unique(
        states.cells(labels) * k + others, return_inverse=True, return_counts=True
    )
    order = np.argsort(-sizes, kind="stable")
    cells, other = np.divmod(keys[order], k)
    votes = np.zeros(len(keys), np.int8)
    for own in (cells, other * len(states.clock) + cells % len(states.clock)):
        votes[order[np.unique(own, return_index=True)[1]]] += 1
    return votes[overlap] < 2
