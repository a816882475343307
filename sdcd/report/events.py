"""The events as a table, and the weightiest in words."""

from collections import Counter

import numpy as np
import pandas as pd

from sdcd.history.changes import Change, Changes, is_sure
from sdcd.io.times.texts import time_texts
from sdcd.report.results import Side
from sdcd.report.titles import community_titles
from sdcd.report.wording import count, time_word


def event_table(side: Side) -> pd.DataFrame:
    """Return a row for each event, in the order of ``events_``."""
    changes, times = side.changes, side.times
    own, moves = changes.of_communities, changes.moves

    def joined(values: list[object], of_moves: np.ndarray) -> np.ndarray:
        return np.append(np.array(values, object), of_moves.astype(object))

    # Beside the empty cells of other events, pandas would turn the node 7 into 7.0.
    names = pd.Series(side.nodes, dtype=object).to_numpy()
    columns = {
        "snapshot": changes.column("snapshot").astype(np.int64),
        "time": times[changes.column("snapshot")],
        "kind": joined([change.kind for change in own], np.full(len(moves), "move")),
        "sources": joined([_ids(change.sources) for change in own], moves["source"].astype(str)),
        "targets": joined([_ids(change.targets) for change in own], moves["target"].astype(str)),
        "node": pd.Series(joined([None] * len(own), names[moves["node"]]), dtype=object),
        "size": np.append(np.array([change.size for change in own], int), np.ones(len(moves), int)),
        "confidence": changes.column("confidence").astype(np.float64),
        "earliest": times[changes.column("earliest")],
        "latest": times[changes.column("latest")],
    }
    return pd.DataFrame(columns).take(changes.order()).reset_index(drop=True)


def sure_changes_per_snapshot(side: Side) -> np.ndarray:
    """Count the nodes that surely change community, by a move or with their community."""
    moves = side.changes.moves
    counts = np.bincount(moves["snapshot"][is_sure(moves["confidence"])], None, len(side.times))
    for change in side.changes.of_communities:
        if is_sure(change.confidence) and not change.is_silent:
            counts[change.snapshot] += change.size
    return counts


def tally(changes: Changes, sure: bool | None = None) -> str:
    """Count by kind the sure events, the doubtful ones, or all; empty if there are none."""
    wanted = [True, False] if sure is None else [sure]
    kinds = Counter(x.kind for x in changes.of_communities if is_sure(x.confidence) in wanted)
    kinds["move"] = int(np.isin(is_sure(changes.moves["confidence"]), wanted).sum())
    return ", ".join(count(number, kind) for kind, number in sorted(kinds.items()) if number)


def largest_changes(side: Side, most: int) -> list[str]:
    """Describe the sure births, deaths, merges and splits that involve most members."""
    sure = [change for change in side.changes.of_communities if is_sure(change.confidence)]
    titles, times = community_titles(side), time_texts(side.times)
    lines = []
    for change in sorted(sure, key=lambda change: -change.size)[:most]:
        when = f"at {time_word(side.times)}{times[change.snapshot]}"
        if change.earliest < change.latest:
            when += f" ({times[change.earliest]} to {times[change.latest]})"
        lines.append(f"{_what(change, titles)} {when}: {count(change.size, 'member')}")
    return lines


def _what(change: Change, titles: dict[int, str]) -> str:
    def named(*ids: int) -> str:
        return " and ".join(titles.get(id_, f"#{id_}") for id_ in ids)

    if change.whole is None:
        return f"{named(*change.parts)} {'dies out' if change.is_ending else 'is born'}"
    verb = "absorbs" if change.is_ending else "splits off"
    return f"{named(change.whole)} {verb} {named(*change.parts)}"


def _ids(communities: tuple[int, ...]) -> str:
    return " ".join(map(str, communities))
