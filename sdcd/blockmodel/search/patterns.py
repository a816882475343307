"""Structure that is not one of density: flows, coclusters, and groups that differ in their ties.

Here each pair of communities has its own rate, at a cost of k^2, and the geodesic supplies starts.
"""

import numpy as np
from scipy.special import xlogy

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.objective import Rates, telling_gain
from sdcd.blockmodel.search.driver import Search, is_only_degrees
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.tracking.plan import Plan

MOST_PAIRED = 24  # communities on a side, since every state then weighs all of them
_GROWTH = 1.6  # of the number of communities, from one geodesic to the next


def find_patterns(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try geodesics with ever more communities, for as long as they score higher."""
    n_dense, k = fit.n_dense, 0
    while k < min(plan.largest_k, MOST_PAIRED):
        k = min(round(_GROWTH * max(k, n_dense, 2)), plan.largest_k, MOST_PAIRED)
        search.progress(f"Looking for a pattern of {k} communities")
        start = geodesic_start(plan, search.terms.states, k, search.rng)
        trial = _merged(plan, search, search.refine(start, paired=True).settled(), n_dense)
        fit, trial = search.reweighed(fit, trial)
        if trial.score <= fit.score or not trial.is_significant:
            break
        if n_dense == 1 and is_only_degrees(trial):
            break
        # Pair rates gain something under any labels, so dense groups are judged with them too.
        may_pair = n_dense > 1 and not fit.paired and fit.n_labels <= MOST_PAIRED
        if may_pair and trial.score <= search.refine(fit.labels, paired=True).score:
            break
        fit = trial
        if max(len(_labels_of(fit, side)) for side in (0, 1)) < k:
            break
    return fit


def _merged(plan: Plan, search: Search, fit: Fit, n_dense: int) -> Fit:
    """Merge each side's most alike communities, for as long as that raises the score.

    Rows beyond the dense groups are parts of those, so they must be clear like any parts.
    """
    for side in range(1 if plan.column_count else search.terms.states.n_sides):
        while (count := len(_labels_of(fit, side))) > 2:
            fewer = search.refine(_with_alike_merged(fit, side), True, fit.chain.rate)
            is_unclear = side == 0 and 1 < n_dense < count and _clarity(fewer) >= _clarity(fit)
            if (fewer.score < fit.score and not is_unclear) or len(
                _labels_of(fewer, side)
            ) >= count:
                break
            fit = fewer
    return fit.settled()


def _clarity(fit: Fit) -> float:
    """Return what a few edges of a row gain, less the cost of naming its community."""
    shares = fit.chain.entry[0]
    return telling_gain(fit.terms, fit.rates) + float(xlogy(shares, shares).sum(axis=1).mean())


def _with_alike_merged(fit: Fit, side: int) -> np.ndarray:
    """Merge the two communities of a side whose edges go to the most similar places."""
    labels = _labels_of(fit, side)
    profiles = np.hstack(list(fit.counts.blocks))[labels]

    def disorder(rows: np.ndarray) -> np.ndarray:
        return xlogy(rows.sum(axis=-1), rows.sum(axis=-1)) - xlogy(rows, rows).sum(axis=-1)

    a, b = np.triu_indices(len(labels), 1)
    apart = disorder(profiles)
    best = np.argmin(disorder(profiles[a] + profiles[b]) - apart[a] - apart[b])
    return np.where(fit.labels == labels[b[best]], labels[a[best]], fit.labels)


def _labels_of(fit: Fit, side: int) -> np.ndarray:
    return np.unique(fit.labels[fit.terms.states.side == side])


def needs_pairs(fit: Fit) -> bool:
    """Tell whether the rates between pairs hold most of a fit's gain."""
    if not fit.paired:
        return False
    plain = Rates.estimate(fit.terms, fit.counts._replace(blocks=fit.counts.blocks[:, :0, :0]))
    return fit.rates.gain > 2 * plain.gain + 1
