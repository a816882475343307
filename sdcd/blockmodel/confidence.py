"""How sure each label is: the fit's own belief, less where fits of near-equal score disagree."""

import numpy as np

from sdcd.blockmodel.fit import Fit
from sdcd.blockmodel.states import States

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


def over_nodes(fit: Fit, values: np.ndarray) -> np.ndarray:
    """Spread the states' confidence to (T, d). Away from a node's edges it fades as chains do."""
    states = fit.terms.states
    index, first = states.index, states.first
    if index.min() >= 0:
        return values[index]
    before = np.maximum(np.maximum.accumulate(index, axis=0), first[:-1])
    after = np.minimum(
        before + (states.snapshot[before] < np.arange(len(index))[:, None]), first[1:] - 1
    )
    clock, now = states.clock[states.snapshot].astype(np.float32), states.clock[:, None]
    since, until = np.abs(now - clock[before]), np.abs(clock[after] - now)
    nearest, wait = np.where(since <= until, before, after), np.minimum(since, until)
    staying = np.where(
        fit.labels[before] == fit.labels[after],
        1 / (1 + fit.chain.rate * wait * (before == after)),
        1 - wait / (since + until + 1e-9),
    )
    return (values[nearest] * staying).astype(np.float32)
