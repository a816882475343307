"""The changes as a person would tell them, those that matter most first."""

import numpy as np
import pandas as pd

from sdcd.history.changes import LIKELY, is_sure
from sdcd.history.together import Party, parties
from sdcd.io.times.texts import time_texts
from sdcd.report.events import id_text
from sdcd.report.results import Side
from sdcd.report.titles import IN_A_TITLE, community_titles
from sdcd.report.wording import at_word, count, name_list


def ranked_changes(side: Side) -> list[Party]:
    """Order the changes by the members that they can be expected to concern; of equals, by time."""

    def rank(party: Party) -> tuple[float, int]:
        confidence = 1 if np.isnan(party.change.confidence) else party.change.confidence
        return -len(party.nodes) * confidence, party.change.snapshot

    return sorted(parties(side.changes, side.history.states), key=rank)


def change_table(side: Side) -> pd.DataFrame:
    """Return a row for each of the `ranked_changes`."""
    ranked, titles = ranked_changes(side), community_titles(side)
    changes = [party.change for party in ranked]

    def column(values: list[object]) -> pd.Series:
        return pd.Series(values, dtype=object)

    snapshot = np.array([x.snapshot for x in changes], np.int64)
    columns = {
        "snapshot": snapshot,
        "time": side.times[snapshot],
        "kind": column([x.kind for x in changes]),
        "sources": column([id_text(x.sources) for x in changes]),
        "targets": column([id_text(x.targets) for x in changes]),
        "size": np.array([len(x.nodes) for x in ranked], np.int64),
        "confidence": np.array([x.confidence for x in changes], np.float64),
        "earliest": side.times[[x.earliest for x in changes]],
        "latest": side.times[[x.latest for x in changes]],
        "description": column([_what(x, side, titles) for x in ranked]),
        "members": column([tuple(side.nodes[node] for node in x.nodes.tolist()) for x in ranked]),
    }
    return pd.DataFrame(columns)


def largest_changes(side: Side, most: int) -> list[str]:
    """Describe the first few of the `ranked_changes` that are more likely than not."""
    likely = [x for x in ranked_changes(side) if not x.change.confidence < LIKELY]
    titles, times = community_titles(side), time_texts(side.times)
    lines = []
    for party in likely[:most]:
        change = party.change
        when = at_word(side.times) + times[change.snapshot]
        if change.earliest < change.latest:
            when += f" ({times[change.earliest]} to {times[change.latest]})"
        line = f"{_what(party, side, titles)} {when}"
        if change.kind != "move":
            line += f": {count(len(party.nodes), 'member')}"
        if not is_sure(change.confidence):
            line += f"; only {int(100 * change.confidence)}% sure"
        lines.append(line)
    return lines


def _what(party: Party, side: Side, titles: dict[int, str]) -> str:
    def named(*ids: int) -> str:
        return " and ".join(titles.get(id_, f"#{id_}") for id_ in ids)

    change, nodes = party
    if change.kind == "move":
        who = name_list(side.nodes[node] for node in nodes[:IN_A_TITLE].tolist())
        if len(nodes) > IN_A_TITLE:
            who += f" and {len(nodes) - IN_A_TITLE:,} more"
        verb = "leaves" if len(nodes) == 1 else "leave"
        return f"{who} {verb} {named(*change.sources)} for {named(*change.targets)}"
    if change.whole is None:
        return f"{named(*change.parts)} {'dies out' if change.is_ending else 'is born'}"
    verb = "absorbs" if change.is_ending else "splits off"
    return f"{named(change.whole)} {verb} {named(*change.parts)}"
