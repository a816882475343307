"""Divide each community again, by the same objective on its own edges.

One division has one rate between all its communities, so it joins those that are closer than the
rest. Their own edges tell them apart, and nothing far away can change that.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sdcd.blockmodel.inference.evidence import independent
from sdcd.blockmodel.inference.fit import Fit, best_of
from sdcd.blockmodel.inference.known import without_gaps
from sdcd.blockmodel.model.derived import map_pieces
from sdcd.blockmodel.model.objective import TINY, Terms, clear_spells, telling_gain
from sdcd.blockmodel.model.states import States, compact, compact_placed
from sdcd.blockmodel.search import cuts
from sdcd.blockmodel.search.bisection import bisect
from sdcd.blockmodel.search.driver import Partition, Search
from sdcd.history.changes import merges_and_splits
from sdcd.history.lives import lives

_HOPEFUL = 0.8  # of their naming, that the halves must repay for a search to make up the rest


class Piece(NamedTuple):
    """The edges inside a group of states, as a network of its own."""

    terms: Terms
    kept: np.ndarray  # the places of its states in the whole
    members: np.ndarray  # those, and the group's states that have no edge inside it
    start: np.ndarray | None  # earlier labels of its states
    rng: np.random.Generator


def finest(terms: Terms, partition: Partition, rng: np.random.Generator) -> Partition:
    """Divide communities down to the finest parts that clearly repay themselves."""
    partition = _dated_by_family(terms, partition, rng)
    return divided(terms, partition, partition.labels, _clear_parts, rng)


def divided(
    terms: Terms,
    whole: Partition,
    groups: np.ndarray,
    divide: Callable[[Piece], Partition | None],
    rng: np.random.Generator,
    start: np.ndarray | None = None,
) -> Partition:
    """Relabel each group of states, but -1, by the parts that ``divide`` finds in it, if any."""
    states = terms.states

    def parts_of(
        inner: States, members: np.ndarray, kept: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, Partition] | None:
        known = terms.known
        if known is not None:
            known = without_gaps(known[states.node[kept[inner.first[:-1]]]])
        inner_terms = independent(inner, known, terms.stickiness)
        inner_start = None if start is None else compact(start[kept])
        parts = divide(piece := Piece(inner_terms, kept, members, inner_start, rng))
        return None if parts is None else (members, _for_all_members(parts, piece, states.node))

    if not (results := list(filter(None, map_pieces(states, groups, parts_of, rng)))):
        return whole
    labels, sure, n_labels = whole.labels.copy(), whole.confidence.copy(), whole.labels.max() + 1
    for members, parts in results:
        labels[members] = np.where(parts.labels < 0, -1, n_labels + parts.labels)
        sure[members] *= parts.confidence
        n_labels += parts.labels.max() + 1
    return Partition(compact_placed(labels), sure)


def significant_parts(piece: Piece) -> Partition | None:
    """Return the parts that repay themselves at all, if any do."""
    if not is_hopeful(piece):
        return None
    search = Search(piece.terms, piece.rng)
    fit = search.run()
    if not fit.is_significant:
        return None
    return joined_where_undivided(fit, search.partition(fit), fit.rates.is_divided)


def is_hopeful(piece: Piece, clearly: bool = False) -> bool:
    """Tell from its spectral halves alone whether a search could find parts. Most have none.

    Modularity on the sum would not do: where members come and go, it finds the periods.
    """
    terms = piece.terms
    labels = bisect(terms, np.zeros(len(terms.states), np.int32), piece.rng)
    if not labels.any():
        return False
    halves = Fit.of_labels(terms, labels)
    # Halves gain on any edges by following their noise. A sweep makes them pay for those moves.
    return _may_be_clear(halves) if clearly else halves.swept().bound > 0


def _may_be_clear(halves: Fit) -> bool:
    """Tell whether the halves nearly repay their naming, if each member's evidence levels off."""
    terms, rates, entries = halves.terms, halves.rates, halves.by_label.stays.community
    naming = -np.log(np.bincount(halves.labels)[entries] / len(halves.labels)).sum()
    telling = len(entries) * telling_gain(terms, rates)
    gain = rates.gain * telling / (rates.gain + telling + TINY)
    return bool(gain > _HOPEFUL * (naming + terms.life_price))


def _clear_parts(piece: Piece) -> Partition | None:
    if not is_hopeful(piece, clearly=True):
        return None
    search = Search(piece.terms, piece.rng)
    fit = search.run()
    if not fit.is_clear:
        return None
    parts = joined_where_undivided(fit, search.partition(fit), fit.rates.is_divided)
    return finest(piece.terms, parts, piece.rng)


def _dated_by_family(terms: Terms, partition: Partition, rng: np.random.Generator) -> Partition:
    """Date merges and splits again, on the edges of each family of communities that they link.

    A family's rates are its own, so its members stay apart for as long as they differ.
    """
    states = terms.states
    life = lives(states.labelled(partition.labels + 1))
    changes = merges_and_splits(states.labelled(life))
    if not (links := [(change.whole, part) for change in changes for part in change.parts]):
        return partition
    graph = sparse.csr_array((np.ones(len(links)), np.array(links).T), (life.max() + 1,) * 2)
    n_families, family = connected_components(graph, directed=False)
    if n_families == 1:
        return partition

    def date(piece: Piece) -> Partition | None:
        search = Search(piece.terms, piece.rng, start=life[piece.kept])
        # The rates say nothing of a time at which all are one, so they are first kept apart.
        fit = search.refine(search.start)
        for cut in (cuts.arrivals, cuts.leavers):
            if (cohorts := cut(fit, piece.rng)).any():
                apart = search.refine(np.where(cohorts, cohorts - 1, fit.by_life.label))
                fit = best_of(fit, search.move(apart, cuts.wholes))
        fit = fit.settled()
        if fit.score <= 0:
            return None
        is_clear = clear_spells(fit.terms, fit.rates)
        return joined_where_undivided(fit, search.partition(fit), is_clear)

    has_family = (np.bincount(family) > 1)[family][life] & (partition.labels >= 0)
    return divided(terms, partition, np.where(has_family, family[life], -1), date, rng)


def joined_where_undivided(fit: Fit, parts: Partition, is_divided: np.ndarray) -> Partition:
    """Label a spell in which the edges ignore the parts by the one that was largest before it."""
    snapshot, (labels, sure) = fit.terms.states.snapshot, parts
    if is_divided[snapshot].all() or not is_divided[snapshot].any():
        return Partition(compact(labels), sure)
    times, degrees = np.unique(snapshot[is_divided[snapshot]]), fit.terms.states.degrees.sum(axis=1)
    before = times[np.maximum(np.searchsorted(times, np.arange(len(is_divided))) - 1, 0)]
    largest = np.ravel(sparse.csr_array((degrees, (snapshot, labels))).argmax(axis=1))[before]
    labels = np.where(is_divided[snapshot], labels, largest[snapshot])
    return Partition(compact(labels), np.where(is_divided[snapshot], sure, np.float32(1)))


def _for_all_members(parts: Partition, piece: Piece, node: np.ndarray) -> Partition:
    """Give a member without an inner edge its node's part at another time, or the largest part."""
    kept, members, sizes = piece.kept, piece.members, np.bincount(parts.labels + 1)
    after = np.searchsorted(kept, members).clip(0, len(kept) - 1)
    nearest = np.where(node[kept[after]] == node[members], after, np.maximum(after - 1, 0))
    is_placed = node[kept[nearest]] == node[members]
    return Partition(
        np.where(is_placed, parts.labels[nearest], sizes.argmax() - 1),
        np.where(is_placed, parts.confidence[nearest], sizes.max() / sizes.sum()),
    )
