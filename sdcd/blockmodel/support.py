"""The doubt of the search: an event is sure only if other fits, on most of the edges, find it."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdcd.blockmodel.compiled import interruptible
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.derived import with_entries
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.track import answer, lasting_sides
from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.recurrence import with_support
from sdcd.threads import thread_map
from sdcd.tracking.plan import Plan

_REFITS = 6
_KEPT = 0.8  # of the pairs of nodes
_BUDGET = 12_000_000  # entries in all refits together, if that allows for one


@interruptible()
def weigh_changes(
    plan: Plan, rng: np.random.Generator, histories: Sequence[History]
) -> list[Changes]:
    """Return each side's events, with a confidence that the refits have confirmed or lowered."""
    if not any(len(history.changes) for history in histories):
        return [history.changes for history in histories]
    layout = Layout.of(plan)
    n_entries = len(layout.terms.states.indices)
    seeds = rng.spawn(int(np.clip(_BUDGET // n_entries, 1, _REFITS)))
    refits = thread_map(lambda seed: _refit(plan, layout, seed), seeds, n_entries * len(seeds))
    return [
        with_support(history, [sides[side] for sides in refits if side < len(sides)])
        for side, history in enumerate(histories)
    ]


def inferred_again(fit: Fit, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Yield the fit's labels as a sweep on most of the edges leaves them; -1 without an edge.

    That tests each node's own moves, at a small part of the cost of a search.
    """
    states, known = fit.terms.states, fit.terms.known
    for _ in range(_REFITS if known is None else 0):
        if not (is_kept := _sample_pairs(states, rng)).any():
            continue
        fewer, kept = with_entries(states, is_kept)
        if len(fewer.signs) == len(states.signs):
            terms = fit.terms._replace(states=fewer)
            labels = np.full(len(states), -1)
            labels[kept] = (
                Fit.of_labels(terms, fit.labels[kept], fit.paired, fit.chain.rate).swept().labels
            )
            yield labels


def _refit(plan: Plan, layout: Layout, rng: np.random.Generator) -> list[StateLabels]:
    is_kept = _sample_pairs(layout.terms.states, rng)
    if not is_kept.any():
        return []
    layout = layout.with_entries(is_kept)
    return lasting_sides(plan, layout, answer(plan, layout.terms, rng))


def _sample_pairs(states: States, rng: np.random.Generator) -> np.ndarray:
    """Mark the entries of a random share of the pairs. A lasting tie is one piece of evidence."""
    draws = rng.integers(2**32, size=states.n_nodes, dtype=np.uint32)[states.node] | np.uint32(1)
    own = np.concatenate([draws.repeat(np.diff(indptr)) for indptr in states.indptr])
    # The product of two random odd numbers, modulo 2^32, is uniform and the same from both ends.
    return own * draws[states.indices] < _KEPT * 2**32
