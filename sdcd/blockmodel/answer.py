"""From the terms of a network to its communities, as the plan asks for them."""

from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.background import with_background
from sdcd.blockmodel.hierarchy import (
    Piece,
    divided,
    finest,
    is_hopeful,
    joined_where_undivided,
)
from sdcd.blockmodel.inference.confidence import confidence
from sdcd.blockmodel.inference.evidence import Noise
from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.inference.known import spread
from sdcd.blockmodel.model.components import components
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.progress import Progress, silence
from sdcd.blockmodel.search.correlations import are_chance_correlations
from sdcd.blockmodel.search.driver import Partition, Search
from sdcd.blockmodel.search.faint import with_faint_communities
from sdcd.blockmodel.search.geodesic import geodesic_start
from sdcd.blockmodel.search.patterns import MOST_PAIRED, find_patterns, needs_pairs
from sdcd.blockmodel.steering.counts import fit_count, follow_counts
from sdcd.blockmodel.steering.scale import rescaled, with_stickiness
from sdcd.blockmodel.steering.sizes import without_small
from sdcd.tracking.plan import Plan
from sdcd.warning import option, warn


class Answer(NamedTuple):
    """Each state's label, or -1 for the background, and its confidence."""

    fit: Fit  # of those labels as a single division, for steering
    labels: np.ndarray
    confidence: np.ndarray
    is_doubtful: bool  # whether chance would explain the communities as well
    learned: dict[str, Any]  # the rate of moves, and how they were priced; plain numbers only


def answer(
    plan: Plan, terms: Terms, rng: np.random.Generator, start: np.ndarray | None = None
) -> Answer:
    """Search, and then meet the plan's counts and scale.

    Earlier labels (0 or more) are one ``start`` among the search's own, and win a near tie. Alone,
    they would hold it to the few communities that the first snapshots could show.
    """
    if plan.is_free and terms.known is None and (component := components(terms.states)).any():
        result = _by_components(plan, terms, component[terms.states.node], rng, start)
    else:
        result = _as_a_whole(plan, terms, rng, start)
    if plan.stickiness != 1:
        fit = with_stickiness(result.fit, plan.stickiness)
        labels = np.where(result.labels == result.fit.labels, fit.labels, result.labels)
        result = result._replace(fit=fit, labels=labels, confidence=fit.certainty)
    if plan.counts is not None and np.ptp(plan.counts):
        result = result._replace(labels=follow_counts(result.fit, result.labels, plan.counts))
    if plan.min_size > 1:
        labels, is_forced = without_small(result.fit, result.labels, plan.min_size)
        sure = np.where(is_forced, result.confidence / 2, result.confidence)
        result = result._replace(labels=labels, confidence=sure)
    return result


def _by_components(
    plan: Plan,
    terms: Terms,
    component: np.ndarray,
    rng: np.random.Generator,
    start: np.ndarray | None,
) -> Answer:
    """Track each connected component as if it were alone."""
    sizes, learned = np.bincount(component), dict[str, Any]()

    def track(piece: Piece) -> Partition | None:
        is_largest, is_main = (
            component[piece.kept[0]] == sizes.argmax(),
            2 * len(piece.kept) > sizes.sum(),
        )
        if not (is_largest or is_hopeful(piece)):
            return None
        result = _as_a_whole(plan, piece.terms, piece.rng, piece.start, is_main)
        if is_largest:
            learned.update(result.learned)
        return Partition(result.labels, result.confidence)

    apart = Partition(component, np.ones(len(component), np.float32))
    partition = divided(terms, apart, component, track, rng, start)
    terms = terms._replace(stickiness=learned["stickiness"])
    fit = _as_one_division(terms, partition, learned["rate"], learned["paired"])
    return Answer(fit, *partition, False, learned)


def _as_a_whole(
    plan: Plan,
    terms: Terms,
    rng: np.random.Generator,
    start: np.ndarray | None,
    is_main: bool = True,
) -> Answer:
    """Only a component with most of the states gets the costly starts, and reports its progress."""
    search = Search(terms, rng, Progress() if is_main else silence)
    starts = [] if start is None else [start]
    if 1 < terms.n_groups <= MOST_PAIRED:
        starts.append(spread(terms))
    fit = search.run(*starts)
    if plan.counts is None and is_main:
        fit = _with_other_starts(plan, search, fit)
    partition, is_doubtful = search.partition(fit), fit.score <= 0
    if plan.counts is None and not is_doubtful and not fit.paired:
        search.progress(f"Looking for parts of {fit.n_labels:,} communities", 0.7)
        terms = terms._replace(stickiness=fit.terms.stickiness)
        if plan.is_free and terms.known is None and is_main:
            partition = with_background(terms, fit, partition, rng)
        elif plan.is_free and terms.known is None:  # it stands apart from the rest even then
            partition = joined_where_undivided(fit, partition, fit.rates.is_divided)
        partition = finest(terms, partition, rng)
        if partition.labels is not fit.labels:
            fit, search.rivals = _as_one_division(search.terms, partition, fit.chain.rate), []
    if plan.resolution != 1:
        fit, search.rivals = _at_resolution(plan, fit, rng), []
        partition = Partition(fit.labels, fit.certainty)
    k = min(max(fit.most_at_once, plan.k_range[0]), plan.largest_k)
    if plan.counts is not None or plan.column_count or k != fit.most_at_once:
        fit, partition = _with_count(
            plan, search, fit, k if plan.counts is None else plan.largest_k
        )
        is_doubtful = fit.score <= 0
    return Answer(fit, *partition, is_doubtful, _learned(search, fit))


def _with_other_starts(plan: Plan, search: Search, fit: Fit) -> Fit:
    """Try the geodesic and belief propagation, where they can find what Louvain cannot."""
    states, k = search.terms.states, fit.most_at_once
    if search.terms.n_groups < 2 and are_chance_correlations(plan.network.source):
        return search.whole()
    if plan.method_is_given and states.n_sides == 1 and 1 < k <= MOST_PAIRED:
        fit = best_of(fit, search.refine(geodesic_start(plan, states, k, search.rng)).settled())
    if fit.n_dense == 1 or (states.n_sides == 2 and k < MOST_PAIRED):
        fit = find_patterns(plan, search, fit)
    if plan.is_free and not needs_pairs(fit):
        fit = with_faint_communities(search, fit, None) or fit
    return fit


def _as_one_division(terms: Terms, partition: Partition, rate: float, paired: bool = False) -> Fit:
    labels = np.where(partition.labels < 0, partition.labels.max() + 1, partition.labels)
    fit = Fit.of_labels(terms, labels, paired and labels.max() < MOST_PAIRED, rate)
    return fit.on(Noise.of(fit).weigh(terms))


def _at_resolution(plan: Plan, fit: Fit, rng: np.random.Generator) -> Fit:
    if needs_pairs(fit):
        warn(
            "resolution has no effect here, since the communities are a pattern of flows or "
            f"coclusters, and not of density; give {option('n_communities')} instead"
        )
        return fit
    return rescaled(fit, plan.resolution, rng)


def _with_count(plan: Plan, search: Search, free: Fit, k: int) -> tuple[Fit, Partition]:
    if free.terms is not search.terms:
        free = search.refine(free.labels)
    fit, labels = fit_count(plan, search, free, k)
    may_be_faint = plan.resolution == 1 and not needs_pairs(fit)
    if may_be_faint and (faint := with_faint_communities(search, fit, k)) is not None:
        return faint, Partition(faint.labels, faint.certainty)
    beliefs = fit.beliefs
    in_labels = (beliefs["share"] * (beliefs["label"] == labels[:, None])).sum(axis=1)
    return fit, Partition(labels, np.minimum(in_labels, confidence(fit, search.rivals)))


def _learned(search: Search, fit: Fit) -> dict[str, Any]:
    return {
        "rate": fit.chain.rate,
        "stickiness": search.terms.stickiness,
        "paired": needs_pairs(fit),
    }
