"""The doubt of the search: an event is sure only if other fits, on most of the edges, find it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.inference.fit import CLEAR, SWEEPS, Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.derived import with_entries
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.search.prolong import prolong
from sdcd.blockmodel.track import Answer, answer, lasting_sides
from sdcd.compiled import interruptible
from sdcd.history.changes import LIKELY, Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.recurrence import Recurrence, with_support
from sdcd.threads import thread_map
from sdcd.tracking.plan import Plan

_REFITS, _FIRST_REFITS = 10, 4  # the rest are spared if the first all agree
KEPT = 0.9  # of the pairs of nodes in a refit. The test of a single move keeps that share of those.
_BUDGET = 12_000_000  # entries in all refits together, if that allows for one
_LARGE = 2_000_000  # entries
_PART = 0.5  # of the entries, in all refits of part of a network


class _Refit(NamedTuple):
    searches: list[list[Recurrence]]  # what each search shows of each side
    inferred: list[np.ndarray]  # our labels of the placed rows after a sweep, if it can tell


@interruptible()
def weigh_changes(
    plan: Plan, rng: np.random.Generator, histories: Sequence[History]
) -> list[Changes]:
    """Return each side's events, with a confidence that the refits have confirmed or lowered.

    Of a large network whose labels are clear, only those communities are fitted again that have
    a likely event. The other events are doubtful as they stand.
    """
    if not any(len(history.changes) for history in histories):
        return [history.changes for history in histories]
    layout, rows = Layout.of(plan), histories[0].states.placed
    n_entries = len(layout.terms.states.indices)
    assert rows.confidence is not None
    is_whole = len(histories) > 1 or n_entries < _LARGE or rows.confidence.mean() < CLEAR
    if not is_whole:
        is_concerned = _concerned_entries(plan, layout, histories[0])
        if not is_concerned.any():
            return [histories[0].changes]
        layout = layout.with_entries(is_concerned)
    budget = _BUDGET if is_whole else _PART * n_entries
    n_entries = len(layout.terms.states.indices)
    seeds = rng.spawn(int(np.clip(budget // n_entries, 1, _REFITS)))
    refit = partial(_refit, plan, layout, histories, is_whole)
    refits: list[_Refit] = []
    for batch in filter(None, (seeds[:_FIRST_REFITS], seeds[_FIRST_REFITS:])):
        refits += thread_map(refit, batch, n_entries * len(batch))
        found = [_supported(x, side, refits, is_whole) for side, x in enumerate(histories)]
        if all(map(_is_undoubted, found, histories)):
            break
    return found


def _supported(history: History, side: int, refits: list[_Refit], is_whole: bool) -> Changes:
    others = [sides[side] for refit in refits for sides in refit.searches if side < len(sides)]
    inferred = [labels for refit in refits for labels in refit.inferred]
    found = with_support(history, others, inferred)
    if is_whole:
        return found
    before = history.changes.column("confidence")
    return found.with_confidence(np.where(before >= LIKELY, found.column("confidence"), before))


def _is_undoubted(found: Changes, history: History) -> bool:
    return bool((found.column("confidence") >= history.changes.column("confidence") - 1e-6).all())


def _concerned_entries(plan: Plan, layout: Layout, history: History) -> np.ndarray:
    """Mark the entries among the members of communities that have a likely event."""
    likely = (change for change in history.changes.of_communities if change.confidence >= LIKELY)
    ids = [x for change in likely for x in change.sources + change.targets]
    given, states = layout.given, layout.terms.states
    labels = history.states.at(np.flatnonzero(plan.network.rows.kept)[given.node], given.snapshot)
    is_member = layout.gather(np.isin(labels, ids))
    return states.by_entry(is_member) & is_member[states.indices]


def inferred_again(
    fit: Fit, count: int, kept: float, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield the fit's labels as a sweep on a share of the pairs leaves them; -1 without an edge.

    That tests each node's own moves, at a small part of the cost of a search.
    """
    states = fit.terms.states
    for _ in range(count if fit.terms.known is None else 0):
        if not (is_kept := _sample_pairs(states, kept, rng)).any():
            continue
        fewer, places = with_entries(states, is_kept)
        if len(fewer.signs) == len(states.signs):
            terms, labels = fit.terms._replace(states=fewer), np.full(len(states), -1)
            start = Fit.of_labels(terms, fit.labels[places], fit.paired, fit.chain.rate)
            labels[places] = start.swept().labels
            yield labels


def _refit(
    plan: Plan,
    layout: Layout,
    histories: Sequence[History],
    is_whole: bool,
    rng: np.random.Generator,
) -> _Refit:
    def recurrences(found: Answer) -> list[Recurrence]:
        sides = zip(histories, lasting_sides(plan, layout, found), strict=False)
        return [Recurrence.of(history, side, judges_moves=is_whole) for history, side in sides]

    rows = histories[0].states.placed
    is_kept = _sample_pairs(layout.terms.states, KEPT, rng)
    if not is_kept.any():
        return _Refit([], [])
    layout = layout.with_entries(is_kept)
    found, given = answer(plan, layout.terms, rng), layout.given
    searches = [recurrences(found)]
    if given.n_sides > 1 or found.learned["paired"]:
        return _Refit(searches, [])
    nodes = np.flatnonzero(plan.network.rows.kept)[given.node]
    ours = layout.gather(rows.at(nodes, given.snapshot) + 1)
    fit = Fit.of_labels(found.fit.terms, ours, rate=found.fit.chain.rate)
    if is_whole:
        inferred = (layout.spread(labels, -1) for labels in inferred_again(fit, 1, KEPT, rng))
        placed = (StateLabels(nodes, given.snapshot, labels) for labels in inferred)
        return _Refit(searches, [labels.at(rows.node, rows.snapshot) for labels in placed])
    # So few searches may all stop short at the same date. Then going on from ours would move it.
    if given.has_turnover and (proposal := prolong(fit)) is not None:
        fit = fit.relabelled(proposal.labels).refined(SWEEPS)
        found = found._replace(labels=fit.labels, confidence=fit.certainty)
        searches.append(recurrences(found))
    return _Refit(searches, [])


def _sample_pairs(states: States, share: float, rng: np.random.Generator) -> np.ndarray:
    """Mark the entries of a random share of the pairs. A lasting tie is one piece of evidence."""
    draws = rng.integers(2**32, size=states.n_nodes, dtype=np.uint32)[states.node] | np.uint32(1)
    # The product of two random odd numbers, modulo 2^32, is uniform and the same from both ends.
    return states.by_entry(draws) * draws[states.indices] < share * 2**32
