"""What was found, in plain words."""

import numpy as np

from sdcd.history.changes import SURE
from sdcd.report.events import sure_changes_per_snapshot, tally
from sdcd.report.members import by_size, community_titles
from sdcd.report.results import Side
from sdcd.report.tables import community_sizes, node_table
from sdcd.report.wording import count, percent, span, time_texts, time_word

_BUSIEST_TIMES = 3


def largest_communities(side: Side, most: int) -> list[str]:
    """Describe the largest communities, one in each line."""
    titles, times, sizes = community_titles(side), time_texts(side.times), community_sizes(side)
    lines = []
    for community in by_size(side.labels)[:most].tolist():
        own = sizes[sizes["community"] == community]
        first, last = own["snapshot"].iloc[[0, -1]]
        line = f"{titles[community]}: {span(own['size'])} member{'s' * int(own['size'].max() > 1)}"
        if last - first + 1 < len(times):
            start = time_word(side.times) + times[first]
            line += f", from {start} to {times[last]}" if first < last else f", at {start}"
        lines.append(line)
    return lines


def busiest_times(side: Side) -> str:
    """Name the times at which most nodes surely changed community; empty if none ever did."""
    changes, times = sure_changes_per_snapshot(side), time_texts(side.times)
    busiest = np.argsort(-changes, kind="stable")[:_BUSIEST_TIMES]
    named = [f"{times[t]} ({count(changes[t], side.noun)})" for t in busiest if changes[t]]
    # Without it, a peak that barely stands out would pass for news.
    usual = (
        f"; the median is {np.median(changes[1:]):,.0f}" if len(times) > 2 * len(busiest) else ""
    )
    return f"at {time_word(side.times)}{', '.join(named)}{usual}" if named else ""


def overview(side: Side) -> list[str]:
    """Return a paragraph on the communities, and one on how they change."""
    nodes, sizes, times = node_table(side), community_sizes(side), time_texts(side.times)
    nodes = nodes[nodes["snapshots"] > 0]
    ever, at_a_time = sizes["community"].nunique(), sizes.groupby("snapshot").size()
    found = (
        f"{count(len(nodes), side.noun)} form{'s' * (len(nodes) == 1)} {count(ever, 'community')}"
    )
    if len(times) > 1:
        start = time_word(side.times) + times[0]
        found += f" over {len(times):,} snapshots, from {start} to {times[-1]}"
    found += f", with {span(at_a_time)} at a time." if at_a_time.min() < ever else "."
    if unlabelled := len(side.nodes) - len(nodes):
        found += f" No community was found for another {count(unlabelled, side.noun)}."
    if side.weights is not None and side.weights.total.any():
        share = percent(side.weights.inside.sum() / side.weights.total.sum())
        where = "stays inside a community"
        if side.noun != "node":
            where = "joins a community to its main partner on the other side"
        found += f" Of the {'positive ' * side.signed}edges' weight, {share} {where}."
    return [found, _change(side, nodes["moves"].to_numpy())] if len(times) > 1 else [found]


def _change(side: Side, moves: np.ndarray) -> str:
    sure, doubtful = tally(side, sure=True), tally(side, sure=False)
    if not (sure or doubtful):
        return f"No {side.noun} ever changes community."
    if side.confidence is None:
        movers = int(np.count_nonzero(moves))
        text = (
            f"{count(movers, side.noun)} ({percent(movers / len(moves))}) "
            f"change{'s' * (movers == 1)} community. The labels show {sure}; this smoothing "
            "cannot tell how sure they are."
        )
    else:
        text = f"Sure changes: {sure}." if sure else "No change is sure."
    if busiest := busiest_times(side):
        text += f" Change is greatest {busiest}."
    if doubtful:
        text += f" Doubtful, with a confidence under {SURE:.0%}: {doubtful}."
    return text
