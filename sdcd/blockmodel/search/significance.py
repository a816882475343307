"""Tell communities from what chance gives, such as a random graph that simply lasts."""

import numpy as np

from sdcd.blockmodel.inference import weights
from sdcd.blockmodel.inference.beliefs import count_under
from sdcd.blockmodel.inference.fit import SWEEPS, Fit
from sdcd.blockmodel.model.score import Rates, Terms, unstructured


def is_significant(fit: Fit, independent: Terms, noise: weights.Noise) -> bool:
    """Tell whether communities repay their description, with repeats discounted in full.

    Those that do not repay their own, such as stray pairs, are taken together.
    """
    if fit.rates.gain > 2 * np.sqrt(noise.persistence.max()) * fit.divergence + 1:
        return True
    terms = fit.terms
    if terms.states is not independent.states:
        whole = Fit.of_labels(independent, np.zeros_like(fit.labels))
        terms = independent._replace(states=weights.damp_repeats(whole, power=1))
    counts = count_under(terms.states, fit.beliefs, fit.n_labels, fit.paired)
    rates = Rates.estimate(terms, counts)
    if min(rates.gain, fit.rates.gain) > fit.divergence + 1:
        return True
    if fit.paired:
        return False
    observed = terms.states.by_layer(counts.inside) * terms.trust
    gains = rates.within(observed, *unstructured(terms, counts.volume, counts.loops))[1]
    sizes = np.bincount(fit.labels[terms.states.first[:-1]], minlength=fit.n_labels)
    pays = gains.sum(axis=0) > sizes * np.log(sizes.sum() / np.maximum(sizes, 1))
    labels = np.where(pays[fit.labels], fit.labels + 1, 0)
    return bool(Fit.of_labels(terms, labels).refined(SWEEPS).score > np.log(len(labels)))
