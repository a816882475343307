"""What was found, in plain words."""

import numpy as np

from sdcd.history.changes import SURE
from sdcd.io.times.texts import time_texts
from sdcd.network.working import unit_interval
from sdcd.report.events import sure_changes_per_snapshot, tally
from sdcd.report.quality import CLEAR
from sdcd.report.results import Side
from sdcd.report.tables import community_sizes, snapshot_table
from sdcd.report.titles import community_titles
from sdcd.report.wording import at_word, column_text, count, percent, span, time_word

_BUSIEST_TIMES = 3
_COLUMNS = 8  # of the metadata
_CLOSENESS = {0.7: "closely", 0.3: "partly", 0.05: "slightly", -np.inf: "not"}  # from these on
_THIN = 0.5  # of the median snapshot's edges
_FEW_EDGES = 2  # of a node in a snapshot: fewer close no triangle
_FEW_SNAPSHOTS = 4


def largest_communities(side: Side, most: int) -> list[str]:
    """Describe the largest communities, one in each line."""
    titles, times, sizes = community_titles(side), time_texts(side.times), community_sizes(side)
    lines = []
    for community in side.spells.largest_first[:most].tolist():
        own = sizes[sizes["community"] == community]
        first, last = own["snapshot"].iloc[[0, -1]]
        line = f"{titles[community]}: {span(own['size'])} member{'s' * int(own['size'].max() > 1)}"
        if last - first + 1 < len(times):
            start = time_word(side.times) + times[first]
            once = at_word(side.times) + times[first]
            line += f", from {start} to {times[last]}" if first < last else f", {once}"
        lines.append(line)
    return lines


_NO_PEAK = "no time stands out"


def busiest_times(side: Side) -> str:
    """Name the times at which most nodes surely changed community; empty if none ever did."""
    changes, times = sure_changes_per_snapshot(side), time_texts(side.times)
    if not changes.any():
        return ""
    order = np.argsort(-changes, kind="stable")
    busiest, others = order[:_BUSIEST_TIMES], order[_BUSIEST_TIMES:]
    # A time that ties with one that goes unnamed is no peak, nor is any if all are equal.
    peaks = busiest[changes[busiest] > changes[others].max(initial=0)]
    if not len(peaks) or (len(times) > 2 and np.ptp(changes[1:]) == 0):
        return _NO_PEAK
    named = ", ".join(f"{times[t]} ({count(changes[t], side.noun)})" for t in peaks)
    # Without it, a peak that barely stands out would pass for news.
    usual = (
        f"; the median is {np.median(changes[1:]):,.0f}" if len(times) > 2 * len(busiest) else ""
    )
    return at_word(side.times) + named + usual


def quality(side: Side) -> str:
    """Give the fit's modularity and evidence; empty without the edges."""
    if side.mixing is None or side.quality is None:
        return ""
    scored = side.mixing.snapshots.dropna(subset="modularity")
    modularity = np.average(scored["modularity"], weights=scored["weight"])
    ids = np.unique(side.spells.cells.community)
    evidence = side.quality["evidence"].reindex(ids)
    return (
        f"modularity {modularity:z.2f}; evidence {evidence.sum():z,.0f} bits; "
        f"{np.count_nonzero(evidence >= CLEAR):,} of {count(len(ids), 'community')} clearly above "
        "chance"
    )


def followed_columns(side: Side) -> list[str]:
    """Say how closely the communities follow each of the metadata's columns."""
    lines = []
    for attribute in side.attributes[:_COLUMNS]:
        name, score = column_text(attribute.name), attribute.score
        if np.isnan(score):
            reason = "keywords, not scored" if attribute.keywords else None
            lines.append(f"{name}: {reason or 'too few different values to tell'}")
            continue
        word = next(word for least, word in _CLOSENESS.items() if round(score, 2) >= least)
        how = ", as numbers" if attribute.is_numeric else ""
        lines.append(f"{name}: {word} ({score:z.2f}{how})")
    if rest := len(side.attributes) - len(lines):
        lines.append(f"{count(rest, 'more column')}, less closely; see the table of snapshots")
    return lines


def window_verdict(side: Side) -> str:
    """Say, by rule of thumb, whether the snapshots are too thin or too few to show change."""
    if side.mixing is None:
        return "The window cannot be judged without the edges."
    table = snapshot_table(side)
    ends = 2 if side.noun == "node" else 1  # of an edge, among these nodes
    degrees = ends * table["edges"] / table["nodes"].clip(lower=1)
    usual = f"a {side.noun} usually has {degrees.median():,.1f} edges in a snapshot"
    if degrees.median() < _FEW_EDGES:
        return f"The window looks too short: {usual}, which says little. Try a longer one."
    if len(table) < _FEW_SNAPSHOTS:
        few = count(len(table), "snapshot")
        return f"The window may be too long: {few} can show little change, and {usual}."
    return f"The window looks long enough: {usual}."


def activity(side: Side) -> str:
    """Describe the usual snapshot, and name thin ones and gaps."""
    table, times = snapshot_table(side), time_texts(side.times)
    unit = "edge" if side.mixing is not None else side.noun
    amounts = table["edges" if side.mixing is not None else "nodes"].to_numpy()
    usual = np.median(amounts)
    text = f"The median snapshot has {count(round(usual), unit)}"
    if side.mixing is not None:
        text += f" among {count(round(table['nodes'].median()), side.noun)}"
    text += "."
    if n_thin := np.count_nonzero(amounts < _THIN * usual):
        text += f" Snapshots with under half as many {unit}s: {n_thin:,} of {len(times):,}."
    if len(times) > 1 and amounts[-1] < _THIN * np.median(amounts[-6:-1]):
        text += f" The last has only {count(amounts[-1], unit)}: its window may be incomplete."
    waits = np.diff(unit_interval(side.times))
    if len(waits) and (n_gaps := np.count_nonzero(waits > 1.5 * np.median(waits))):
        after = time_word(side.times) + times[np.argmax(waits)]
        text += f" Gaps without a snapshot: {n_gaps:,}, the longest after {after}."
    return text


def overview(side: Side, weighed: bool = True) -> list[str]:
    """Return a paragraph on the communities, and one on how they change.

    Unless the events are ``weighed``, which is slow, it does not tell the sure from the doubtful.
    """
    sizes, times = community_sizes(side), time_texts(side.times)
    members = side.memberships.node[side.memberships.main]
    ever, at_a_time = sizes["community"].nunique(), sizes.groupby("snapshot").size()
    verb = "forms" if len(members) == 1 else "form"
    found = f"{count(len(members), side.noun)} {verb} {count(ever, 'community')}"
    if len(times) > 1:
        start = time_word(side.times) + times[0]
        found += f" over {len(times):,} snapshots, from {start} to {times[-1]}"
    found += f", with {span(at_a_time)} at a time." if at_a_time.min() < ever else "."
    if unlabelled := len(side.nodes) - len(members):
        found += f" No community was found for another {count(unlabelled, side.noun)}."
    if side.weights is not None and side.weights.whole:
        share = percent(side.weights.inside.sum() / side.weights.whole)
        where = "stays inside a community"
        if side.noun != "node":
            where = "joins a community to its main partner on the other side"
        found += f" Of the {'positive ' * side.signed}edges' weight, {share} {where}."
    if len(times) == 1:
        return [found]
    if not len(side.history.changes):
        return [found, f"No {side.noun} ever changes community."]
    if weighed or not side.has_confidence:
        return [found, _change(side, members)]
    shown = tally(side.history.changes)
    return [found, f'The labels show {shown}; summary("events") tells how sure each is.']


def _change(side: Side, members: np.ndarray) -> str:
    sure, doubtful = tally(side.changes, sure=True), tally(side.changes, sure=False)
    if not side.changes_are_weighed:
        stays = side.history.states.placed.stays
        movers = len(np.intersect1d(stays.node[stays.is_arrival], members))
        text = (
            f"{count(movers, side.noun)} ({percent(movers / len(members))}) "
            f"change{'s' * (movers == 1)} community. The labels show {sure}; this smoothing "
            "cannot tell how sure they are."
        )
    else:
        text = f"Sure changes: {sure}." if sure else "No change is sure."
    if busiest := busiest_times(side):
        text += " No time stands out." if busiest == _NO_PEAK else f" Change is greatest {busiest}."
    if doubtful:
        text += f" Doubtful, with a confidence under {SURE:.0%}: {doubtful}."
    return text
