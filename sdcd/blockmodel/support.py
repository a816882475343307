"""How sure a change is: its posterior, times the share of refits that show it too."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit

from sdcd.blockmodel.answer import answer
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.refit import refitted
from sdcd.blockmodel.search.patterns import MOST_PAIRED, needs_pairs
from sdcd.blockmodel.track import lasting_sides
from sdcd.blockmodel.worth import ids_of_states, weighed
from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.recurrence import with_support
from sdcd.tracking.plan import Plan

# Each snapshot is left out of one refit, and so is each pair of nodes: a lasting tie is one
# observation. With so few refits, a change must survive them all to be sure.
_REFITS = 5


def weigh_changes(
    plan: Plan,
    rng: np.random.Generator,
    histories: Sequence[History],
    worth_of: Callable[[int], np.ndarray],
    since: int = 0,
    searches: bool = True,
) -> list[Changes]:
    """Return each side's changes, with a confidence that the refits have confirmed or lowered.

    The refits start from a second search, so that nothing is sure which the first found by luck, or
    which is only a seam between two windows. Where no search gives the histories' scale, as at
    another level, they start from those labels. They cover the snapshots ``since`` one, and
    earlier changes get no support. ``worth_of`` a side is the `worth` of its ids.
    """
    if not any(len(history.changes) for history in histories):
        return [history.changes for history in histories]
    supported = _supported(plan, rng, histories, since, searches)
    return [_no_surer_than(x, expit(worth_of(side))) for side, x in enumerate(supported)]


def _supported(
    plan: Plan, rng: np.random.Generator, histories: Sequence[History], since: int, searches: bool
) -> list[Changes]:
    """Return the changes with the refits' support. Each step frees what the next does not need."""
    for_search, for_refits = rng.spawn(2)
    given = None if searches else [history.states for history in histories]
    refits = _refits(plan, *_start(plan, given, for_search), since, for_refits)
    return [
        with_support(history, [each[side] for each in refits], _REFITS)
        for side, history in enumerate(histories)
    ]


def _start(
    plan: Plan, given: list[StateLabels] | None, rng: np.random.Generator
) -> tuple[Layout, np.ndarray, bool]:
    """Return the refits' layout, which allows for noise; their labels; and if pairs have rates."""
    layout = Layout.of(plan)
    if given is None:
        labels, stickiness = _second_search(plan, layout, rng)
    else:
        labels, stickiness = layout.gather(ids_of_states(plan.network, layout.given, given)), 1.0
    labels = compact(labels + 1)
    terms = layout.terms._replace(stickiness=stickiness * plan.stickiness)
    fit = weighed(Fit.of_labels(terms, labels, paired=0 < labels.max() < MOST_PAIRED))
    return layout._replace(terms=fit.terms), labels, fit.paired and needs_pairs(fit)


def _second_search(
    plan: Plan, layout: Layout, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Return its labels and its price of moves, and free the rest of its memory.

    It sees all snapshots, even after an update: the latest alone cannot tell a visit from a move.
    """
    again = answer(plan, layout.terms, rng)
    return again.labels, again.learned["stickiness"]


def _refits(
    plan: Plan,
    layout: Layout,
    labels: np.ndarray,
    paired: bool,
    since: int,
    rng: np.random.Generator,
) -> list[list[StateLabels]]:
    """Return each side's placed states in each refit that has an edge."""
    states = layout.terms.states
    pair_folds, rngs = _pair_folds(plan, layout, rng), rng.spawn(_REFITS)
    start, is_wanted = layout.spread(labels, 0), _is_since(layout, since)

    def refit(fold: int) -> list[StateLabels]:
        is_kept = states.by_entry(is_wanted & (states.snapshot % _REFITS != fold))
        is_kept &= pair_folds != fold
        if not is_kept.any():
            return []
        fewer = layout.with_entries(is_kept)
        again = refitted(fewer.terms, compact(fewer.gather(start)), paired, rngs[fold])
        sides = [x.placed for x in lasting_sides(plan, fewer, again, np.ones(len(again)))]
        return [StateLabels(x.node, x.snapshot, x.label) for x in sides]

    # One at a time, with threads inside each, so that memory does not grow with the cores.
    return list(filter(None, map(refit, range(_REFITS))))


def _is_since(layout: Layout, snapshot: int) -> np.ndarray:
    """Mark the states in the steps of the model that reach a snapshot, or come after it."""
    steps = layout.terms.states.snapshot
    return steps >= steps[layout.gather(layout.given.snapshot) >= snapshot].min(initial=steps.max())


def _pair_folds(plan: Plan, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """Give each entry the number of the refit that leaves its pair out.

    It goes by the nodes' places in the user's network, so later snapshots do not change it.
    """
    states = layout.terms.states
    places = layout.gather(layout.given.places_in(plan.network))
    draws = rng.integers(2**32, size=(places.max() + 1, 2), dtype=np.uint32)
    draws = draws[places, states.side] | np.uint32(1)
    # The product of two random odd numbers, modulo 2^32, is uniform and the same from both ends.
    products = states.by_entry(draws) * draws[states.indices]
    return (products // np.uint32(2**32 // _REFITS + 1)).astype(np.uint8)


def _no_surer_than(changes: Changes, of_communities: np.ndarray) -> Changes:
    """Cap each change's confidence by that of the communities that it concerns."""
    moves = changes.moves
    of_events = [of_communities[[*x.sources, *x.targets]].min() for x in changes.of_communities]
    of_moves = np.minimum(of_communities[moves["source"]], of_communities[moves["target"]])
    caps = np.append(of_events, of_moves)
    return changes.with_columns(confidence=np.minimum(changes.column("confidence"), caps))
