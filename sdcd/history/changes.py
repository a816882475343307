"""What happened to communities and nodes, read from the lasting ids of states."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.history.endings import Ending, Endings
from sdcd.history.labels import StateLabels

KINDS = ("birth", "split", "merge", "death", "move")
SURE = 0.9  # the confidence from which a change is stated as a fact
LIKELY = 0.5
RULED_OUT = 0.1  # the confidence below which a change is not worth telling
MOVE = np.dtype(
    [
        *((name, np.int32) for name in ("snapshot", "node", "source", "target")),
        *((name, np.int32) for name in ("earliest", "latest")),
        ("confidence", np.float32),
    ]
)
_NEAR_PEAK = 0.95  # of a stay's greatest confidence, above which a state bounds a move's time


@dataclass(frozen=True, eq=False)
class Change:
    """A birth, death, merge or split, or several moves as one. Times count snapshots."""

    snapshot: int
    kind: str
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    size: int  # the members of the communities that begin or end
    confidence: float
    earliest: int
    latest: int
    is_silent: bool = False  # whether only silence shows it
    # The stays of those members. They refer to the labels that it was read from, and are not kept.
    members: np.ndarray = field(default_factory=lambda: np.zeros(0, np.intp), repr=False)

    def without_members(self) -> "Change":
        """Return the change as it is kept apart from its labels."""
        return replace(self, members=np.zeros(0, np.intp))

    @property
    def is_ending(self) -> bool:
        """Whether it is a death or a merge."""
        return self.kind in ("death", "merge")

    @property
    def parts(self) -> tuple[int, ...]:
        """The communities that begin or end."""
        return tuple(sorted(set(self.sources) ^ set(self.targets)))

    @property
    def whole(self) -> int | None:
        """The community that lives through a merge or a split."""
        return next(iter(set(self.sources) & set(self.targets)), None)


@dataclass(frozen=True, eq=False)
class Changes:
    """The events in compact form, each part in order of time."""

    of_communities: list[Change] = field(default_factory=list)
    moves: np.ndarray = field(default_factory=lambda: np.zeros(0, MOVE))

    def __len__(self) -> int:
        return len(self.of_communities) + len(self.moves)

    @property
    def standing(self) -> list[Change]:
        """The communities' changes, less those of a live tracker that later snapshots refuted."""
        return [change for change in self.of_communities if change.confidence != 0]

    def column(self, name: str) -> np.ndarray:
        """Return a field of the communities' changes, followed by that of the moves."""
        own = np.array([getattr(change, name) for change in self.of_communities], MOVE[name])
        return np.append(own, self.moves[name])

    def order(self) -> np.ndarray:
        """Return what sorts a `column` by time. In a snapshot, the moves come last."""
        return np.argsort(self.column("snapshot"), kind="stable")

    def with_columns(self, **columns: np.ndarray) -> "Changes":
        """Return the same events with other values, each laid out as a `column`."""
        moves = self.moves.copy()
        for name, values in columns.items():
            moves[name] = values[len(self.of_communities) :]
        events = [
            replace(event, **{name: values[at].item() for name, values in columns.items()})
            for at, event in enumerate(self.of_communities)
        ]
        return Changes(events, moves)

    def before(self, snapshot: int) -> "Changes":
        """Return the events of the earlier snapshots."""
        moves = self.moves[self.moves["snapshot"] < snapshot]
        moves["latest"] = np.minimum(moves["latest"], snapshot - 1)
        earlier = (change for change in self.of_communities if change.snapshot < snapshot)
        return Changes([replace(x, latest=min(x.latest, snapshot - 1)) for x in earlier], moves)


def is_sure(confidence: Any) -> Any:
    """Tell whether events are stated as facts. Those without a confidence all are."""
    return np.logical_not(confidence < SURE)


def is_ruled_out(confidence: Any) -> Any:
    """Tell whether events are too unlikely to tell. Those without a confidence never are."""
    return confidence < RULED_OUT


def find_changes(labels: StateLabels, least: float = LIKELY) -> Changes:
    """Read the births, deaths, merges, splits and moves.

    A community that ends has merged if most of its last members went to one other community, at
    once or over several snapshots; otherwise it has died. Splits and births are the same with time
    reversed. The nodes that a merge or a split carries are not listed as moves, nor are the few
    whom a death leaves behind together, or around whom a community is born. Going out of sight and
    coming back is no event, for a node or for a community, and to be in the background is to be out
    of sight.

    Parameters
    ----------
    labels : StateLabels
        Lasting ids. Without a confidence, the events have NaN for theirs.
    least : float
        The probability that a silence at either end of a life needs, to be a birth or a death.
    """
    if not len(labels.placed):
        return Changes()

    traffic = np.bincount(labels.snapshot)
    ends = _Ends.of(labels.placed, traffic, least)
    moves = _moves(labels.placed, _is_move(labels.placed, ends), ends.surest)
    return _blurred(Changes(ends.changes(), moves), labels.step - 1, len(traffic) - 1)


def merges_and_splits(labels: StateLabels) -> list[Change]:
    """Read only these of `find_changes`, and so spare the moves."""
    changes = _Ends.of(labels.placed, np.bincount(labels.snapshot), LIKELY).changes()
    return [change for change in changes if change.whole is not None]


class _Ends(NamedTuple):
    """The two ends of the communities' lives. Times count only the ``snapshots`` with states."""

    endings: list[Ending]
    beginnings: list[Ending]
    seeds: list[Ending]  # and remnants: the ends that belong to the event of a larger community
    snapshots: np.ndarray
    surest: np.ndarray  # the greatest confidence in each stay

    @classmethod
    def of(cls, steps: StateLabels, traffic: np.ndarray, least: float) -> "_Ends":
        snapshots = np.flatnonzero(traffic)
        if len(snapshots) < len(traffic):  # a snapshot without states shows nothing
            steps = replace(steps, snapshot=(np.cumsum(traffic > 0) - 1)[steps.snapshot])
        n_steps, n_stays = len(snapshots), len(steps.stays.node)
        endings, backwards = list(Endings(steps, n_steps)), []
        if steps.cells.snapshot[steps.cells.bounds()[:-1]].any():  # some begin later
            backwards = list(Endings(steps.reversed(n_steps), n_steps))
        surest = np.full(n_stays, np.nan)
        if steps.confidence is not None:
            surest = steps.stays.peak(steps.confidence)
        beginnings = [_forwards(x, n_steps, n_stays) for x in backwards]

        # A seed's end is part of a birth, and a remnant's beginning part of a death. One that
        # amounts to less than a snapshot of that community has no event at its other end either.
        n_states = np.bincount(steps.cells.community, steps.cells.size)
        seeds = [x for x in endings + beginnings if x.grew_to]
        slight = {x.community for x in seeds if n_states[x.community] < x.grew_to}

        def is_told(ending: Ending) -> bool:
            is_likely = not ending.is_silent or ending.probability >= least
            return is_likely and not ending.grew_to and ending.community not in slight

        endings, beginnings = list(filter(is_told, endings)), list(filter(is_told, beginnings))
        return cls(endings, beginnings, seeds, snapshots, surest)

    def changes(self) -> list[Change]:
        changes = [
            _change(group, is_ending, self.snapshots, self.surest)
            for is_ending, found in ((False, self.beginnings), (True, self.endings))
            for group in _grouped(found)
        ]
        return sorted(changes, key=lambda change: (change.snapshot, KINDS.index(change.kind)))


def _blurred(changes: Changes, blur: int, final: int) -> Changes:
    """Widen, by ``blur`` snapshots each way, the time at which each event may have happened."""
    if not blur:
        return changes
    events = [
        replace(x, earliest=max(x.earliest - blur, 1), latest=min(x.latest + blur, final))
        for x in changes.of_communities
    ]
    moves = changes.moves.copy()
    moves["earliest"] = np.maximum(moves["earliest"] - blur, 1)
    moves["latest"] = np.minimum(moves["latest"] + blur, final)
    return Changes(events, moves)


def _forwards(ending: Ending, n_steps: int, n_stays: int) -> Ending:
    """Turn an ending in reversed time into a beginning, dated by the first state."""
    return ending._replace(
        snapshot=n_steps - ending.unseen_from,
        earliest=n_steps - ending.latest,
        latest=n_steps - ending.earliest,
        members=n_stays - 1 - ending.members,
        carried=n_stays - 2 - ending.carried,
    )


def _grouped(endings: Iterable[Ending]) -> Iterable[list[Ending]]:
    """Join the endings that one heir absorbs at one time."""
    groups = defaultdict(list)
    for ending in endings:
        alone = ending.community if ending.heir is None else None
        groups[ending.snapshot, ending.heir, alone].append(ending)
    return groups.values()


def _change(
    group: list[Ending], is_ending: bool, snapshots: np.ndarray, surest: np.ndarray
) -> Change:
    heir = group[0].heir
    whole: tuple[int, ...] = () if heir is None else (heir,)
    parts = tuple(sorted([*whole, *(each.community for each in group)]))
    if is_ending:
        kind, sources, targets = "merge" if whole else "death", parts, whole
    else:
        kind, sources, targets = "split" if whole else "birth", whole, parts
    members = np.concatenate([each.members for each in group])
    # A community is no surer than its surest member.
    confidence = max(each.probability * surest[each.members].max() for each in group)
    return Change(
        snapshot=int(snapshots[group[0].snapshot]),
        kind=kind,
        sources=sources,
        targets=targets,
        size=len(members),
        confidence=float(confidence),
        earliest=int(snapshots[min(each.earliest for each in group) - 1]) + 1,
        latest=int(snapshots[max(each.latest for each in group)]),
        is_silent=group[0].is_silent,
        members=members,
    )


def _is_move(labels: StateLabels, ends: _Ends) -> np.ndarray:
    """Mark the stays that their node reached by a move of its own."""
    stays = labels.stays
    is_move = stays.is_arrival.copy()
    heirs, parents = np.full((2, stays.community.max() + 1), [[-1], [-2]])
    for wholes, found in ((heirs, ends.endings), (parents, ends.beginnings)):
        for each in found:
            if each.heir is not None:
                is_move[each.carried + 1] = False
                wholes[each.community] = each.heir
    for seed in ends.seeds:
        is_move[seed.carried + 1] = False
    # A node may be away from before a merge until after a split.
    is_move[1:] &= heirs[stays.community[:-1]] != parents[stays.community[1:]]
    return is_move


def _moves(labels: StateLabels, is_move: np.ndarray, surest: np.ndarray) -> np.ndarray:
    """List the moves. One is as sure as the node's having been in both communities."""
    stays, arrivals = labels.stays, np.flatnonzero(is_move)
    arrivals = arrivals[np.argsort(stays.first[arrivals], kind="stable")]
    first_sure, last_sure = stays.first, stays.last
    if labels.confidence is not None and len(arrivals):
        is_sure = labels.confidence >= _NEAR_PEAK * np.repeat(surest, stays.length)
        first_sure = -stays.peak(np.where(is_sure, -labels.snapshot, -stays.last.max()))
        last_sure = stays.peak(np.where(is_sure, labels.snapshot, 0))
    moves = np.empty(len(arrivals), MOVE)
    moves["snapshot"], moves["node"] = stays.first[arrivals], stays.node[arrivals]
    moves["source"], moves["target"] = stays.community[arrivals - 1], stays.community[arrivals]
    moves["earliest"], moves["latest"] = last_sure[arrivals - 1] + 1, first_sure[arrivals]
    moves["confidence"] = surest[arrivals - 1] * surest[arrivals]
    return moves
