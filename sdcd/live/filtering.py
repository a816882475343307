"""Label the newest snapshot by the model's filter, given what is remembered of its nodes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel.inference.beliefs import BELIEF
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.model.objective import Past
from sdcd.blockmodel.model.states import compact
from sdcd.blockmodel.search.patterns import MOST_PAIRED
from sdcd.blockmodel.steering.scale import with_stickiness
from sdcd.blockmodel.update import update
from sdcd.live.pressure import pressure
from sdcd.live.record import Beliefs
from sdcd.live.state import WINDOW, Live, LiveSide
from sdcd.parameters import make_plan
from sdcd.tracking.plan import Plan

_CLEAR_GAIN = 20  # log-likelihood of a snapshot, above which losing half of it is a surprise
_MANY_NEW = 0.1
_A_RETURN = 0.25  # of the members of a community that has ended; fewer are stragglers


class Filtered(NamedTuple):
    """Each side's beliefs, and the signs that the communities themselves have changed."""

    beliefs: list[Beliefs]
    is_abrupt: bool  # a birth, an exodus, or edges that the communities no longer explain
    pressure: float  # the most that a merge or a split seems to gain


def plan_latest(live: Live, tracker: Any, count: int) -> tuple[Plan, list[np.ndarray]]:
    """Plan the latest snapshots, and return the place of each side's nodes."""
    network, nodes = live.history.latest(count)
    known = None if live.known is None else live.groups_of(nodes[0])
    plan = make_plan(tracker, network, known, lenient=True)
    if len(plan.sides) != len(live.sides):
        raise ValueError("the method has changed between one set of nodes and two; call fit again")
    return plan, [nodes[-side] for side in plan.sides]


def firm(plan: Plan) -> Plan:
    """A low stickiness must not reach the memory, or faint communities would be forgotten."""
    return replace(plan, stickiness=max(plan.stickiness, 1))


def shown_labels(plan: Plan, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Return the labels that the user sees, and their confidence."""
    if plan.stickiness < 1:
        fit = with_stickiness(fit, plan.stickiness)
    return fit.labels, fit.certainty


def offsets(live: Live) -> list[int]:
    """Return what sets the columns' ids apart from the rows', and then new labels from both."""
    return np.cumsum([0, *(len(side.communities) for side in live.sides)]).tolist()


def filtered(
    live: Live, tracker: Any, repeats: list[np.ndarray], rng: np.random.Generator
) -> Filtered | None:
    """Run the filter, unless it has too little to start from.

    ``repeats`` are the nodes whose edges are as in the snapshot before. They say nothing new.
    """
    (plan, places), learned = plan_latest(live, tracker, 1), live.learned
    places = [own[plan.network.side(x).kept] for own, x in zip(places, plan.sides, strict=True)]
    recalled = map(_recall, live.sides, places, offsets(live))
    ids, shares, seen = map(np.concatenate, zip(*recalled, strict=True))
    is_new = shares[:, 0] == 0
    learned["paired"] |= len(places) > 1  # the two sides have ids of their own
    if is_new.all() or (learned["paired"] and _is_too_hard_for_pairs(ids[:, 0], is_new)):
        return None
    held_ids = np.where(shares > 0, ids, ids[is_new.argmin(), 0]).ravel()
    names, priors = np.flatnonzero(np.bincount(held_ids)), np.empty(ids.shape, BELIEF)
    priors["label"], priors["share"] = compact(held_ids).reshape(ids.shape), shares
    past = Past(priors, learned["rate"] * learned["stays"], learned["stays"])
    found = update(firm(plan), past, np.maximum(live.clock - seen, 1e-3), learned, rng)
    fit, last = found.fit, found.last
    fewest = plan.k_range[0] if plan.counts is None else plan.largest_k
    n_found = np.count_nonzero(np.bincount(fit.labels[last[: len(places[0])]]))
    if not fewest <= n_found <= plan.largest_k:
        return None

    names = np.append(names, offsets(live)[-1] + np.arange(fit.n_labels))
    shown, sure = (x[last] for x in shown_labels(plan, fit))
    newest = fit.beliefs.take(last, axis=0)
    labels, held = names[newest["label"]], newest["share"]
    shown = names[shown]
    labels[last < 0], shown[last < 0] = -1, -1
    is_repeat = ~is_new & np.concatenate(list(map(np.isin, places, repeats)))
    if live.known is not None:
        is_repeat[: len(places[0])] &= live.groups_of(places[0]) < 0
    labels[is_repeat], held[is_repeat] = ids[is_repeat], shares[is_repeat]
    shown[is_repeat], sure[is_repeat] = ids[is_repeat, 0], shares[is_repeat, 0]

    beliefs, ends = [], np.cumsum([0, *map(len, places)])
    for number, nodes in enumerate(places):
        own = slice(ends[number], ends[number + 1])
        renamed = (_of_side(x[own], live, number) for x in (labels, shown))
        beliefs.append(Beliefs(nodes, next(renamed), held[own], next(renamed), sure[own]))
    is_born = fit.labels.max() > priors["label"].max()
    weight = fit.terms.states.totals.sum()
    gain = fit.rates.gain / weight
    is_abrupt = is_less_explained(learned, gain, weight) or is_born or fit.chain.burst.max() > 0.5
    # At a high stickiness, the stays that the user caused would feed back.
    rate = fit.chain.rate if plan.stickiness <= 1 else learned["rate"]
    learn(learned, gain, rate, fit.terms.states.wait.sum())
    is_free = plan.counts is None and not learned["paired"] and plan.resolution == 1
    return Filtered(beliefs, bool(is_abrupt), pressure(found, rng) if is_free else 0.0)


def _is_too_hard_for_pairs(ids: np.ndarray, is_new: np.ndarray) -> bool:
    """Rates between pairs cost k^2, and have no start for new nodes."""
    return is_new.mean() > _MANY_NEW or len(np.unique(ids)) > 2 * MOST_PAIRED


def _recall(side: LiveSide, nodes: np.ndarray, offset: int) -> tuple[np.ndarray, ...]:
    ids, shares, communities = side.memory.ids[nodes], side.memory.shares[nodes], side.communities
    n_back = np.bincount(ids[shares[:, 0] > 0, 0], minlength=len(communities))
    is_gone = communities["has_ended"] & (n_back < np.maximum(_A_RETURN * communities["size"], 2))
    if is_gone.any():
        shares = shares * ~(is_gone[ids] | is_gone[ids[:, :1]])
    return ids + offset, shares, side.memory.clock[nodes]


def _of_side(labels: np.ndarray, live: Live, number: int) -> np.ndarray:
    """Take off a side's offset. To the columns, a label of the rows is a new one."""
    start, total = offsets(live)[number], offsets(live)[-1]
    is_foreign = (labels >= 0) & (labels < start)
    highest = max(total, labels.max(initial=0))
    return np.where(labels < 0, -1, np.where(is_foreign, labels + highest + 1, labels - start))


def is_less_explained(learned: dict[str, Any], gain: float, weight: float) -> bool:
    """Tell whether the communities ``gain`` far less than they did, for each unit of weight."""
    usual = learned.get("gain", 0.0)
    return bool(usual * weight > _CLEAR_GAIN and gain < usual / 2)


def learn(learned: dict[str, Any], gain: float, rate: float, wait: float) -> None:
    """Take in a snapshot's gain, the new rate of moves, and the sum of the nodes' waits."""
    learned["gain"], learned["rate"] = float(learned.get("gain", 0.0) + gain) / 2, float(rate)
    learned["stays"] = float(learned["stays"] + wait) * (1 - 1 / WINDOW)
