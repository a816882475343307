"""The events as a table, and their numbers."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from sdcd.history.changes import Changes, is_ruled_out, is_sure
from sdcd.report.results import Side
from sdcd.report.wording import count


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
        "sources": joined([id_text(change.sources) for change in own], moves["source"].astype(str)),
        "targets": joined([id_text(change.targets) for change in own], moves["target"].astype(str)),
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
    """Count by kind the sure events, the doubtful ones that are not ruled out, or all."""

    def counts(confidence: Any) -> Any:
        if sure is None:
            return np.ones_like(confidence, bool)
        return (is_sure(confidence) == sure) & np.logical_not(is_ruled_out(confidence))

    kinds = Counter(x.kind for x in changes.of_communities if counts(x.confidence))
    kinds["move"] = int(counts(changes.moves["confidence"]).sum())
    return ", ".join(count(number, kind) for kind, number in sorted(kinds.items()) if number)


def id_text(communities: tuple[int, ...]) -> str:
    """Write ids as they stand in a table's cell."""
    return " ".join(map(str, communities))
