"""Label one more snapshot: by the model's filter, and now and then by a review of the last few."""

from itertools import takewhile
from typing import Any

import numpy as np

from sdcd.blockmodel.answer import Answer
from sdcd.blockmodel.inference.fit import CLEAR
from sdcd.compiled import interruptible
from sdcd.history.changes import LIKELY, SURE
from sdcd.history.record import count_communities
from sdcd.history.telling import UNCONFIRMED
from sdcd.live.adopt import adopt
from sdcd.live.checks import most_communities
from sdcd.live.filtering import Filtered, filtered
from sdcd.live.record import Beliefs, record, with_ids
from sdcd.live.review import Reviewed, is_calm, review
from sdcd.live.state import WINDOW, Live, LiveSide
from sdcd.live.steady import steady
from sdcd.methods import get_method
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops

_SOON, _USUAL, _LONGEST = 3, 6, 256  # waits for a review: after news, as a rule, and at most
_VISITS_HOLD = 64  # snapshots, for which a finding of visits holds
_PRESSURE = 10.0  # the least gain in log-likelihood that calls for a review
_SILENCES = (6, 10)  # snapshots without a community, after which a review judges its silence


@interruptible()
def advance(live: Live, tracker: Any, network: TemporalNetwork, t: int) -> None:
    """Add snapshot t of a network. If that fails, or is interrupted, nothing is added."""
    history, learned, clock = live.history, dict(live.learned), live.clock
    sizes = [len(names) for names in history.names]
    try:
        history.append(network, t)
        if len(history.times) > 1:
            live.clock += (history.times[-1] - history.times[-2]) / history.usual_wait
        beliefs, reviewed = _infer(live, tracker)
    except BaseException:
        history.truncate(len(live.counts), sizes)
        live.learned, live.clock = learned, clock
        raise
    _write(live, tracker, beliefs, reviewed)


def _write(live: Live, tracker: Any, beliefs: list[Beliefs], reviewed: list[Reviewed]) -> None:
    t, learned = len(live.counts), live.learned
    most_sure = 1.0 if learned.get("calm") else UNCONFIRMED
    for number, side in enumerate(live.sides):
        own, names = with_ids(side, beliefs[number], t)
        if reviewed:
            labels = reviewed[number].labels
            ids = np.where(labels < len(names) - 1, names[labels.clip(-1, len(names) - 1)], -1)
            if adopt(side, reviewed[number], ids, t, most_sure):
                learned |= {"pressure": 0.0, "was_abrupt": False}
            if _awaits_confirmation(side, t):
                learned["review"] = min(learned["review"], t + _SOON)
        record(live, number, own, np.inf if number else most_communities(tracker), most_sure)
    live.counts += count_communities([live.sides[0].rows[-1].labels], live.sides[0].background)


def _awaits_confirmation(side: LiveSide, t: int) -> bool:
    """Tell whether an event is new, or recent and likely but not yet sure."""
    recent = takewhile(lambda event: event.snapshot > t - _USUAL, reversed(side.told.events))
    return any(event.snapshot == t or LIKELY <= event.confidence < SURE for event in recent)


def _infer(live: Live, tracker: Any) -> tuple[list[Beliefs], list[Reviewed]]:
    history, t = live.history, len(live.counts)
    if not t:
        is_two = len(history.names) > 1 or (
            tracker.method not in ("auto", "general")
            and get_method(tracker.method).column_matrix is not None
        )
        live.sides = [LiveSide() for _ in range(1 + is_two)]
    for number, side in enumerate(live.sides):
        side.memory.make_room(len(live.names(number)))
    views, nodes = history.snapshots[-1]
    if not any((view if len(nodes) > 1 else without_loops(view)).nnz for view in views):
        return [Beliefs.none()] * len(live.sides), []
    rng, repeats = np.random.default_rng([live.seed, t]), history.repeats()
    found = None
    if live.learned:
        found = steady(live, tracker, repeats) or filtered(live, tracker, repeats, rng)
    if found is not None and not _is_review_due(live, found, repeats):
        return found.beliefs, []
    reviewed, answer = review(live, tracker, found and found.beliefs, rng)
    _schedule(live, answer, found)
    return [side.beliefs for side in reviewed], reviewed


def _is_review_due(live: Live, found: Filtered, repeats: list[np.ndarray]) -> bool:
    learned, t = live.learned, len(live.counts)
    if np.isin(found.beliefs[0].nodes, repeats[0]).all():  # nothing has changed
        return False
    if t >= learned.setdefault("review", t + min(t // 4, _USUAL)):
        return True
    is_rested = t >= learned.get("reviewed", 0) + _SOON
    if found.is_abrupt and (is_rested or not learned.get("was_abrupt")):
        return True
    # A long wait rests on a filter that is sure of itself.
    if t >= learned.get("reviewed", t) + _USUAL and found.beliefs[0].confidence.mean() < CLEAR:
        return True
    if found.pressure > max(_PRESSURE, 2 * learned.get("pressure", 0)):
        return True
    for side, beliefs in zip(live.sides, found.beliefs, strict=True):
        last = side.communities["last"][:, None]
        reaches = (learned.get("reviewed", 0) < last + _SILENCES) & (last + _SILENCES <= t)
        is_silent = ~np.isin(np.arange(len(last)), beliefs.shown) & ~side.communities["has_ended"]
        if is_rested and (reaches.any(axis=1) & is_silent).any():
            return True
    return False


def _schedule(live: Live, answer: Answer, found: Filtered | None) -> None:
    """Learn a review's rates. Unless it brings news, the same pressure calls for no other."""
    t, learned = len(live.counts), answer.learned
    wait = min(1 + t // 4, _USUAL)
    if is_calm(answer) and t < live.learned.get("review", t):
        wait = _SOON  # what called for this review may be too new for it to tell
    elif is_calm(answer):  # the filter is sure enough to call for one when it is needed
        wait = max(wait, min(2 * (t - live.learned.get("reviewed", t)), _LONGEST))
    is_new = t >= WINDOW // 2 and learned["stickiness"] not in (1, live.learned.get("stickiness"))
    until = t + _VISITS_HOLD if is_new else live.learned.get("visits_until", 0)
    live.learned = learned | {"review": t + wait, "reviewed": t, "calm": is_calm(answer)}
    live.learned["visits_until"] = until
    if found is not None:
        live.learned |= {"pressure": found.pressure, "was_abrupt": found.is_abrupt}
