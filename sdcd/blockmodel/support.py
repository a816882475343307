"""The doubt of the search: an event is sure only if other fits, on most of the edges, find it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.answer import Answer, answer
from sdcd.blockmodel.inference.fit import CLEAR, Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.derived import with_entries
from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.track import lasting_sides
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
_PART_IF_UNLIKELY = 0.05  # after this share, only the events that are still likely are tested


class _Refit(NamedTuple):
    sides: list[Recurrence]
    inferred: list[np.ndarray]  # our labels of the placed rows after a sweep, if it can tell


@interruptible()
def weigh_changes(
    plan: Plan, rng: np.random.Generator, histories: Sequence[History]
) -> list[Changes]:
    """Return each side's events, with a confidence that the refits have confirmed or lowered."""
    if not any(len(history.changes) for history in histories):
        return [history.changes for history in histories]
    confidence = histories[0].states.placed.confidence
    assert confidence is not None
    n_entries = plan.network.n_entries * (1 + plan.network.source.is_directed)
    # A given number of communities says nothing of a part.
    is_divisible = len(histories) == 1 and plan.counts is None
    if is_divisible and n_entries >= _LARGE and confidence.mean() >= CLEAR:
        return [_weighed_in_part(plan, rng, histories[0], n_entries)]
    return _weighed_whole(plan, rng, histories)


def _weighed_whole(
    plan: Plan, rng: np.random.Generator, histories: Sequence[History]
) -> list[Changes]:
    layout = Layout.of(plan)
    n_entries = len(layout.terms.states.indices)
    seeds = rng.spawn(int(np.clip(_BUDGET // n_entries, 1, _REFITS)))
    refit = partial(_refit_whole, plan, layout, histories)
    refits: list[_Refit] = []
    for batch in filter(None, (seeds[:_FIRST_REFITS], seeds[_FIRST_REFITS:])):
        refits += thread_map(refit, batch, n_entries * len(batch))
        inferred = [labels for each in refits for labels in each.inferred]
        found = [
            with_support(history, [x.sides[side] for x in refits if x.sides], inferred)
            for side, history in enumerate(histories)
        ]
        if all(map(_is_undoubted, found, histories)):
            break
    return found


def _weighed_in_part(
    plan: Plan, rng: np.random.Generator, history: History, n_entries: int
) -> Changes:
    """Fit again only the communities that have a likely event. The others are doubtful anyway."""
    found, searches, spent = history.changes, list[Recurrence](), 0.0
    tested = [at for at, x in enumerate(found.of_communities) if x.confidence >= LIKELY]
    part = None
    for number, seed in enumerate(rng.spawn(_REFITS), 1):
        if not tested:
            break
        if part is None or part.tested != tested:
            part = _Part.of(plan, history, tested)
        spent += len(part.layout.terms.states.indices) / n_entries
        if searches and spent > _PART:
            break
        searches += part.refit(history, seed)
        found = with_support(history, searches)
        if number == _FIRST_REFITS and _is_undoubted(found, history):
            break
        if number >= _FIRST_REFITS or spent > _PART_IF_UNLIKELY:
            tested = [at for at in tested if found.of_communities[at].confidence >= LIKELY]
    return found


def _is_undoubted(found: Changes, history: History) -> bool:
    return bool((found.column("confidence") >= history.changes.column("confidence") - 1e-6).all())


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


def _refit_whole(
    plan: Plan, layout: Layout, histories: Sequence[History], rng: np.random.Generator
) -> _Refit:
    rows = histories[0].states.placed
    is_kept = _sample_pairs(layout.terms.states, KEPT, rng)
    if not is_kept.any():
        return _Refit([], [])
    layout = layout.with_entries(is_kept)
    found, given = answer(plan, layout.terms, rng), layout.given
    sides = list(map(Recurrence.of, histories, lasting_sides(plan, layout, found)))
    if given.n_sides > 1 or found.learned["paired"]:
        return _Refit(sides, [])
    fit, nodes = _from_ours(plan, layout, found, rows), _nodes(plan, layout)
    inferred = (layout.spread(labels, -1) for labels in inferred_again(fit, 1, KEPT, rng))
    placed = (StateLabels(nodes, given.snapshot, labels) for labels in inferred)
    return _Refit(sides, [labels.at(rows.node, rows.snapshot) for labels in placed])


class _Part(NamedTuple):
    """The edges among the members of the communities that some events concern."""

    tested: list[int]  # the places of those events
    plan: Plan
    layout: Layout
    ours: StateLabels
    traffic: np.ndarray  # each snapshot's states in the whole network, which a silence is judged by

    @classmethod
    def of(cls, plan: Plan, history: History, tested: list[int]) -> "_Part":
        states, events = history.states, history.changes.of_communities
        ids = [x for at in tested for x in events[at].sources + events[at].targets]
        ours = states.subset(np.isin(states.label, ids))
        members = [ours.node[own] for own in ours.by_snapshot(len(plan.network.times))]
        network = plan.network.among(members)
        any_number = range(1, min(plan.largest_k, network.rows.size) + 1)
        plan = replace(plan, network=network, k_range=any_number)
        layout = Layout.plain(plan)
        if states.step > 1:
            layout = layout.in_steps_of(states.step)
        return cls(tested, plan, layout, ours, np.bincount(states.snapshot))

    def refit(self, history: History, rng: np.random.Generator) -> list[Recurrence]:
        is_kept = _sample_pairs(self.layout.terms.states, KEPT, rng)
        if not is_kept.any():
            return []
        plan, layout = self.plan, self.layout.with_entries(is_kept)
        labels = lasting_sides(plan, layout, answer(plan, layout.terms, rng))[0]
        return [Recurrence.of_events(history, labels, self.tested, self.traffic)]


def _from_ours(plan: Plan, layout: Layout, found: Answer, ours: StateLabels) -> Fit:
    """Return our own labels as a fit, on a refit's terms."""
    labels = layout.gather(ours.at(_nodes(plan, layout), layout.given.snapshot) + 1)
    return Fit.of_labels(found.fit.terms, labels, rate=found.fit.chain.rate)


def _nodes(plan: Plan, layout: Layout) -> np.ndarray:
    """Return each state's node, numbered as in the user's network."""
    return np.flatnonzero(plan.network.rows.kept)[layout.given.node]


def _sample_pairs(states: States, share: float, rng: np.random.Generator) -> np.ndarray:
    """Mark the entries of a random share of the pairs. A lasting tie is one piece of evidence."""
    draws = rng.integers(2**32, size=states.n_nodes, dtype=np.uint32)[states.node] | np.uint32(1)
    # The product of two random odd numbers, modulo 2^32, is uniform and the same from both ends.
    return states.by_entry(draws) * draws[states.indices] < share * 2**32
