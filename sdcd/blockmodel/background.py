"""Spells of time whose edges ignore the communities: then all are one, or none has a community."""

import numpy as np

from sdcd.blockmodel.hierarchy import divided, joined_where_undivided, significant_parts
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.objective import Terms, clear_spells
from sdcd.blockmodel.model.states import compact_placed
from sdcd.blockmodel.search.driver import Partition


def with_background(
    terms: Terms, fit: Fit, partition: Partition, rng: np.random.Generator
) -> Partition:
    """Make each such spell one community if it is as close-knit as one, and else the background.

    It may have communities of its own, as when cup groups interrupt a league.
    """
    snapshot = terms.states.snapshot
    has_several = np.bincount(fit.by_label.cells.snapshot, minlength=len(terms.states.clock)) > 1
    is_divided = has_several & _spells_that_repay(fit, partition)
    if is_divided[snapshot].all():
        return partition
    is_ignored = has_several & ~is_divided
    is_one = is_ignored & _is_close_knit(fit, is_divided)
    labels, sure = joined_where_undivided(fit, partition, ~is_one)
    labels = compact_placed(np.where((is_ignored & ~is_one)[snapshot], -1, labels))
    spells = np.where(is_divided, -1, 0)[snapshot]
    return divided(terms, Partition(labels, sure), spells, significant_parts, rng)


def _spells_that_repay(fit: Fit, partition: Partition) -> np.ndarray:
    """Mark the clear spells, but for the weaker ones if the objective is higher without them.

    Labels that follow noise gain on the edges, and the rates adapt to them until no block moves.
    """
    is_clear = clear_spells(fit.terms, fit.rates)
    is_strong = clear_spells(fit.terms, fit.rates, weakest=1)
    if not (is_clear & ~is_strong).any():
        return is_clear
    joined = joined_where_undivided(fit, partition, is_strong)
    with_them, without = (fit.relabelled(x.labels).refined(2).score for x in (partition, joined))
    return is_strong if without > with_them else is_clear


def _is_close_knit(fit: Fit, is_divided: np.ndarray) -> np.ndarray:
    """Mark the spells whose pairs are likelier tied at the communities' rate than at the usual.

    Degrees cannot tell these apart, so this goes by the weight of a pair of nodes. A single
    snapshot is a meeting of all, and no community.
    """
    states, cells = fit.terms.states, fit.by_label.cells
    trust = fit.terms.trust * (states.signs > 0)
    weights, pairs = states.layer_totals @ trust, states.sizes * (states.sizes - 1.0)
    weights_in = states.by_layer(fit.counts.inside.sum(axis=1)) @ trust
    pairs_in = np.bincount(cells.snapshot, cells.size * (cells.size - 1.0), len(pairs))
    within, usual = (
        (weight @ is_divided + 0.5) / (n_pairs @ is_divided + 1)
        for weight, n_pairs in ((weights_in, pairs_in), (weights, pairs))
    )
    log_odds = weights * np.log(within / usual) - pairs * (within - usual)
    spell = np.cumsum(is_divided)
    odds, lengths = (np.bincount(spell, x * ~is_divided)[spell] for x in (log_odds, 1))
    return (odds > 0) & (lengths > 1)
