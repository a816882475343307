"""Which sure changes an update is the first to tell, and the same as data."""

from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from sdcd.history.changes import Changes, is_sure
from sdcd.io.ledger.tally import Tally
from sdcd.io.times.texts import time_text
from sdcd.live.stream import WINDOW
from sdcd.report.changes import change_table, largest_changes
from sdcd.report.results import Results, Side

SCHEMA_VERSION = 1
_MOST_LINES = 20
_SLACK = 2  # snapshots by which a later reading may date the same move otherwise
_ROWS = ("new", "repeated", "revised", "late", "aside", "withdrawn")
_TIMES = ("time", "earliest", "latest")

Told = list[list[Any]]  # a change's key, and then its snapshot; plain, as the ledger stores it


class Outcome(NamedTuple):
    """An update's lines for people, and the same as data."""

    summary: dict[str, str]
    data: dict[str, Any]


def sure_changes(results: Results) -> Told:
    """Return the sure changes that are recent enough for a later update to meet them again."""
    return _recent([x for side in results.sides for x in _told(side, side.changes)], results)


def news(results: Results, told: Told, n_before: int, has_closed: bool) -> tuple[list[Side], Told]:
    """Return the sides with only the sure changes that are not yet told, and all told after that.

    ``n_before`` snapshots were closed before this update. Unless it ``has_closed`` another, it has
    no word on those, so that a stray row cannot tip an old doubt over.
    """
    since = n_before - WINDOW if has_closed else n_before
    dates: dict[tuple[Any, ...], list[int]] = {}
    for *key, snapshot in told:
        dates.setdefault(tuple(key), []).append(snapshot)
    sides = []
    for side in results.sides:
        events = [
            change
            for change in side.changes.of_communities
            if is_sure(change.confidence)
            and (has_closed or change.snapshot >= since)
            and any((side.noun, change.is_ending, part) not in dates for part in change.parts)
        ]
        moves = side.changes.moves
        moves = moves[is_sure(moves["confidence"]) & (moves["snapshot"] >= since)]
        is_new = [
            not any(
                move["earliest"] - _SLACK <= date <= move["latest"] + _SLACK
                for date in dates.get(_key_of_move(side, move), ())
            )
            for move in moves
        ]
        changes = Changes(events, moves[np.array(is_new, bool)])
        sides.append(_with_changes(side, changes))
        told = told + _told(side, changes)
    return sides, _recent(told, results)


def describe_news(sides: list[Side]) -> str:
    """Return a line for each of the changes that matter most."""
    lines = []
    for side in sides:
        whose = "" if side.noun == "node" else f"{side.noun}s: "
        lines += [whose + line for line in largest_changes(side, _MOST_LINES + 1)]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["and more, which --json lists"]
    return "\n".join(lines) or "none that is sure"


def as_data(tally: Tally, sides: list[Side], is_refitted: bool, files: list[str]) -> dict[str, Any]:
    """Return what ``--json`` prints. docs/updating.md describes it."""
    return {
        "schema_version": SCHEMA_VERSION,
        "rows": {name: int(asdict(tally)[name]) for name in _ROWS},
        "refitted": is_refitted,
        "changes": [row for side in sides for row in _rows(side)],
        "files": files,
    }


def _with_changes(side: Side, changes: Changes) -> Side:
    return replace(side, weigh=lambda: changes)


def _rows(side: Side) -> list[dict[str, Any]]:
    table = change_table(side)
    for name in _TIMES if side.times.dtype.kind == "M" else ():
        table[name] = [time_text(x).replace(" ", "T") for x in table[name].to_numpy()]
    return [
        {"side": side.noun, **row}
        | {name: list(map(int, row[name].split())) for name in ("sources", "targets")}
        | {"members": list(map(str, row["members"]))}
        for row in table.to_dict("records")
    ]


def _told(side: Side, changes: Changes) -> Told:
    events = [x for x in changes.of_communities if is_sure(x.confidence)]
    moves = changes.moves[is_sure(changes.moves["confidence"])]
    return [
        *([side.noun, x.is_ending, int(part), x.snapshot] for x in events for part in x.parts),
        *([*_key_of_move(side, move), int(move["snapshot"])] for move in moves),
    ]


def _key_of_move(side: Side, move: Any) -> tuple[str, str, int]:
    return side.noun, str(side.nodes[move["node"]]), int(move["target"])


def _recent(told: Told, results: Results) -> Told:
    """Forget the moves that no update will meet again. A community begins and ends just once."""
    oldest = len(results.sides[0].times) - 2 * WINDOW
    return [x for x in told if isinstance(x[1], bool) or x[-1] >= oldest]
