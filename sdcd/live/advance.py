"""Label one more snapshot: by the model's filter, and now and then by a search of the last few."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sdcd.blockmodel.beliefs import BELIEF
from sdcd.blockmodel.compiled import interruptible
from sdcd.blockmodel.confidence import disagreement
from sdcd.blockmodel.fit import Fit
from sdcd.blockmodel.model import Past
from sdcd.blockmodel.patterns import MOST_PAIRED
from sdcd.blockmodel.states import States, compact
from sdcd.blockmodel.steer import with_stickiness
from sdcd.blockmodel.track import answer, terms_of
from sdcd.blockmodel.update import update
from sdcd.live.chronicle import PATIENCE, Chronicle
from sdcd.live.record import Beliefs, record
from sdcd.live.state import Live, Memory
from sdcd.methods import get_method
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops
from sdcd.parameters import make_plan
from sdcd.tracking.plan import Plan

_WINDOW = PATIENCE  # the snapshots that a review sees, and the usual wait for the next
_SOON, _LATE = 4, 64  # the wait if it overruled the filter, and if all is calm
_CERTAIN, _QUIET = 0.998, 1.2  # calm: near-certain labels, on edges as noisy as the model says
_DISAGREEMENT = 0.05  # of the window's states, above which a review overrules the filter
_CLEAR_GAIN = 20  # log-likelihood of a snapshot, above which losing half of it is a surprise
_MANY_NEW = 0.1


@interruptible()
def advance(live: Live, tracker: Any, network: TemporalNetwork, t: int) -> None:
    """Add snapshot t of a network. If that fails, or is interrupted, nothing is added."""
    history, learned, clock = live.history, dict(live.learned), live.clock
    sizes = [len(names) for names in history.names]
    try:
        history.append(network, t)
        if len(history.times) > 1:
            live.clock += (history.times[-1] - history.times[-2]) / history.usual_wait
        beliefs = _infer(live, tracker)
    except BaseException:
        history.truncate(len(live.counts), sizes)
        live.learned, live.clock = learned, clock
        raise
    offsets, most = _offsets(live), tracker.max_communities or np.inf
    most = most if isinstance(tracker.n_communities, str) else tracker.n_communities
    for side in range(len(live.chronicles)):
        own = beliefs[side] if beliefs else None
        if own is not None:  # to the columns, a label of the rows is a new one
            shift = np.where(
                own.labels < offsets[side], own.labels.max() + offsets[-1], -offsets[side]
            )
            own = own._replace(labels=own.labels + shift)
        record(live, side, own, np.inf if side else most)
    row = live.chronicles[0].labels[len(live.counts), history.snapshots[-1].nodes[0]]
    live.counts.append(len(np.unique(row[row >= 0])))


def _infer(live: Live, tracker: Any) -> list[Beliefs]:
    history, t = live.history, len(live.counts)
    if not t:
        is_two = len(history.names) > 1 or (
            tracker.method not in ("auto", "general")
            and get_method(tracker.method).column_matrix is not None
        )
        live.chronicles = [Chronicle() for _ in range(1 + is_two)]
        live.memories = [Memory() for _ in live.chronicles]
    for side, (chronicle, memory) in enumerate(zip(live.chronicles, live.memories, strict=True)):
        chronicle.make_room(t + 1, len(live.names(side)))
        memory.make_room(len(live.names(side)))
    views, nodes = history.snapshots[-1]
    if not any((view if len(nodes) > 1 else without_loops(view)).nnz for view in views):
        return []
    rng = np.random.default_rng([live.seed, t])
    beliefs, is_surprise = _filter(live, tracker, rng) if live.learned else ([], True)
    if is_surprise or t >= live.learned.setdefault("review", t + min(t // 4, _WINDOW)):
        return _review(live, tracker, beliefs, rng)
    return beliefs


def _plan(live: Live, tracker: Any, count: int) -> tuple[Plan, list[np.ndarray]]:
    """Plan the latest snapshots, and return the places of each side's nodes that have an edge."""
    network, nodes = live.history.latest(count)
    known = None if live.known is None else live.groups_of(nodes[0])
    plan = make_plan(tracker, network, known, lenient=True)
    if len(plan.sides) != len(live.chronicles):
        raise ValueError("the method has changed between one set of nodes and two; call fit again")
    return plan, [nodes[-side][plan.network.side(side).kept] for side in plan.sides]


def _filter(live: Live, tracker: Any, rng: np.random.Generator) -> tuple[list[Beliefs], bool]:
    """Return the filter's beliefs, as ids or as higher labels, and whether they are in doubt."""
    (plan, places), learned = _plan(live, tracker, 1), live.learned
    recalled = map(_recall, live.memories, places, _offsets(live))
    ids, shares, seen = map(np.concatenate, zip(*recalled, strict=True))
    is_new = shares[:, 0] == 0
    learned["paired"] |= len(places) > 1  # the two sides have ids of their own
    # Rates between pairs cost k^2, and have no start for new nodes.
    is_hard = is_new.mean() > _MANY_NEW or len(np.unique(ids[:, 0])) > 2 * MOST_PAIRED
    if is_new.all() or (learned["paired"] and is_hard):
        return [], True
    names, labels = np.unique(np.where(shares > 0, ids, ids[~is_new, 0][0]), return_inverse=True)
    priors = np.empty(ids.shape, BELIEF)
    priors["label"], priors["share"] = labels.reshape(ids.shape), shares
    past = Past(priors, learned["rate"] * learned["stays"], learned["stays"])
    fit = update(_firm(plan), past, np.maximum(live.clock - seen, 1e-3), learned, rng)
    is_row_now = (fit.terms.states.snapshot == 1) & (fit.terms.states.side == 0)
    fewest = plan.k_range[0] if plan.counts is None else plan.largest_k
    if len(np.unique(fit.labels[is_row_now])) < fewest:
        return [], True

    usual, weight = learned.get("gain", 0.0), float(fit.terms.states.totals.sum())
    is_surprise = usual * weight > _CLEAR_GAIN and fit.rates.gain < usual * weight / 2
    learned["gain"] = (usual + fit.rates.gain / weight) / 2
    if plan.stickiness <= 1:  # or the moves that the user caused would feed back
        learned["rate"] = fit.chain.rate
    learned["stays"] = (past.stays + float(fit.terms.states.wait.sum())) * (1 - 1 / _WINDOW)
    names = np.append(names, _offsets(live)[-1] + np.arange(fit.n_labels))
    labels, shares = _with_shown(plan, fit, fit.beliefs["label"], fit.beliefs["share"])
    return _last_beliefs(fit.terms.states, places, names[labels], shares), bool(is_surprise)


def _review(
    live: Live, tracker: Any, filtered: list[Beliefs], rng: np.random.Generator
) -> list[Beliefs]:
    """Search the last snapshots afresh. The filter, which remembers more, stands if both agree."""
    plan, places = _plan(live, tracker, _WINDOW)
    terms, t = terms_of(plan), len(live.counts)
    states, starts = terms.states, []
    if filtered and not live.learned["paired"]:
        tables = []
        for chronicle, own, (nodes, labels, *_), offset in zip(
            live.chronicles, places, filtered, _offsets(live), strict=False
        ):
            tables.append(chronicle.labels[t + 1 - len(states.clock) : t + 1, own] + offset)
            tables[-1][-1, np.searchsorted(own, nodes)] = labels[:, 0]
        starts.append(compact(np.hstack(tables)[states.snapshot, states.node]))
    fit, labels, sure, _, learned = answer(_firm(plan), terms, rng, *starts)
    agrees = bool(starts) and _agree(fit, labels, starts[0])
    is_calm = agrees and sure.mean() > _CERTAIN and max(learned["noise"].values()) < _QUIET
    wait = _LATE if is_calm else _WINDOW if agrees or learned["paired"] else _SOON
    wait = min(1 + t // 4, wait)
    live.learned = learned | {"review": t + wait}
    if agrees and t >= _WINDOW:
        return filtered
    labels, shares = _with_shown(plan, fit, labels[:, None], sure[:, None])
    return _last_beliefs(states, places, _offsets(live)[-1] + labels, shares)


def _firm(plan: Plan) -> Plan:
    """A low stickiness must not reach the memory, or faint communities would be forgotten."""
    return replace(plan, stickiness=max(plan.stickiness, 1))


def _with_shown(
    plan: Plan, fit: Fit, labels: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Append a column for the label that the user sees, and its confidence."""
    shown = labels[:, 0], shares[:, 0]
    if plan.stickiness < 1 and np.array_equal(shown[0], fit.labels):
        loose = with_stickiness(fit, plan.stickiness)
        shown = loose.labels, loose.certainty
    return np.c_[labels, shown[0]], np.c_[shares, shown[1]]


def _agree(fit: Fit, labels: np.ndarray, earlier: np.ndarray) -> bool:
    """Compare on the present snapshot, and only where the review is sure."""
    states = fit.terms.states
    now = states.snapshot == len(states.clock) - 1
    doubts = 1 - fit.certainty[now].mean()
    return bool(disagreement(states, labels, earlier)[now].mean() < _DISAGREEMENT + doubts)


def _offsets(live: Live) -> list[int]:
    """Return what sets the columns' ids apart from the rows', and then new labels from both."""
    return np.cumsum([0, *(len(each.last_seen) for each in live.chronicles)]).tolist()


def _recall(memory: Memory, nodes: np.ndarray, offset: int) -> tuple[np.ndarray, ...]:
    return memory.ids[nodes] + offset, memory.shares[nodes], memory.clock[nodes]


def _last_beliefs(
    states: States, places: Sequence[np.ndarray], labels: np.ndarray, shares: np.ndarray
) -> list[Beliefs]:
    last = states.first[1:] - 1
    waits = states.clock[-1] - states.clock[states.snapshot[last]]
    sides = np.split(np.arange(len(last)), [len(places[0])])
    return [
        Beliefs(own, labels[last[x]], shares[last[x]], waits[x])
        for own, x in zip(places, sides, strict=False)
    ]
