"""Events told as snapshots arrive. None is taken back, but later readings revise its confidence."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sdcd.history.changes import MOVE, Change, Changes

UNCONFIRMED = 0.7  # the most confidence in what only one fit, on noisy edges, has shown
_FOR, _AGAINST = 3.0, 0.1  # factors on an event's odds, if a later fit shows it or does not
_SLACK = 2  # snapshots by which the same event may be dated otherwise


@dataclass
class Told:
    """The communities' events in the order of telling, and an array of moves for each snapshot."""

    events: list[Change] = field(default_factory=list)
    moves: list[np.ndarray] = field(default_factory=list)

    @classmethod
    def of(cls, changes: Changes, n_snapshots: int) -> "Told":
        """Take over the events of some snapshots."""
        ends = np.searchsorted(changes.moves["snapshot"], np.arange(1, n_snapshots))
        events = [change.without_members() for change in changes.of_communities]
        return cls(events, np.split(changes.moves.copy(), ends))

    def changes(self) -> Changes:
        """Return all that was told."""
        return Changes(list(self.events), np.concatenate([np.zeros(0, MOVE), *self.moves]))

    def revise_events(self, found: list[Change], start: int, judged_from: int) -> list[Change]:
        """Compare with a reading of the snapshots from ``start`` on, and return what it adds.

        It speaks against an event only if that cannot have happened before ``judged_from``.
        """
        news = list(found)
        for place in range(len(self.events) - 1, -1, -1):
            told = self.events[place]
            if told.snapshot < start:
                break
            if told.confidence == 0:
                continue
            twins = [change for change in found if _is_same(told, change)]
            news = [change for change in news if change not in twins]
            if twins:
                most = max(change.confidence for change in twins)
                self.events[place] = replace(told, confidence=_confirmed(told.confidence, most))
            elif told.earliest >= judged_from:
                self.events[place] = replace(told, confidence=_scaled(told.confidence, _AGAINST))
        return news

    def revise_moves(self, found: np.ndarray, start: int, judged_from: np.ndarray) -> None:
        """Compare likewise. Each node has its own ``judged_from``."""
        found = found[np.lexsort((found["snapshot"], found["node"]))]
        for told in self.moves[start:]:
            most = np.zeros(len(told))
            first, stop = (
                np.searchsorted(found["node"], told["node"], x) for x in ("left", "right")
            )
            for offset in range((stop - first).max(initial=0)):
                own = found[np.minimum(first + offset, len(found) - 1)]
                is_same = (first + offset < stop) & _overlap(told, own)
                most = np.maximum(most, is_same * own["confidence"])
            is_judged = judged_from[told["node"]] <= told["earliest"]
            doubted = np.where(is_judged, _scaled(told["confidence"], _AGAINST), told["confidence"])
            confirmed = _confirmed(told["confidence"], most)
            confirmed = np.where(is_judged, np.minimum(confirmed, most), confirmed)
            told["confidence"] = np.where(most > 0, confirmed, doubted)

    def refute_death(self, community: int) -> None:
        """Give no confidence to the death of a community that is back."""
        for place, told in enumerate(self.events):
            if told.kind == "death" and told.sources == (community,):
                self.events[place] = replace(told, confidence=0.0)


def _is_same(told: Change, found: Change) -> bool:
    shared = {*told.sources, *told.targets} & {*found.sources, *found.targets}
    is_near = told.earliest - _SLACK <= found.latest and found.earliest - _SLACK <= told.latest
    return told.kind == found.kind and bool(shared) and is_near


def _overlap(told: np.ndarray, found: np.ndarray) -> np.ndarray:
    return (told["earliest"] - _SLACK <= found["latest"]) & (
        found["earliest"] - _SLACK <= told["latest"]
    )


def _confirmed(confidence: Any, most: Any) -> Any:
    return np.maximum(confidence, np.minimum(_scaled(confidence, _FOR), most))


def _scaled(confidence: Any, factor: float) -> Any:
    """Multiply the odds. Nothing is quite certain, or it could never be doubted."""
    confidence = np.minimum(confidence, 0.999 if factor > 1 else 0.98)
    return factor * confidence / (factor * confidence + 1 - confidence)
