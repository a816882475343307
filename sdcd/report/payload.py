"""The data that the page's script works on, compressed and bounded in size."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from sdcd.history.changes import is_sure
from sdcd.network.working import unit_interval
from sdcd.report.appearance import community_colours, stacking_order
from sdcd.report.events import sure_changes_per_snapshot
from sdcd.report.members import by_size, community_titles
from sdcd.report.nesting import nesting
from sdcd.report.overview import activity
from sdcd.report.places import community_map
from sdcd.report.quality import CLEAR
from sdcd.report.results import Side
from sdcd.report.tables import community_table, lineage, snapshot_table
from sdcd.report.wording import count, percent, shorten, span, time_texts, time_word

_MOST_LABELS = 10_000_000  # nodes times snapshots
_MOST_EVENTS = 50_000  # of communities, and as many moves
_MOST_MISFITS = 200  # of each community
_LANES = 12
_NO_CONFIDENCE = 255


def pack(side: Side) -> dict[str, str]:
    """Return one side's facts as JSON, and its labels and confidence as a row per node."""
    n_snapshots, n_nodes = side.labels.shape
    n_held = min(n_snapshots, max(_MOST_LABELS // n_nodes, 2))
    held = np.linspace(0, n_snapshots - 1, n_held).round().astype(int)
    # The script lists nodes in the order in which it gets them.
    order = np.arange(n_nodes)
    if side.weights is not None:
        order = np.argsort(-side.weights.inside.sum(axis=0), kind="stable")
    ids = by_size(side.labels)
    events, left_out = _events(side, ids, order)
    if n_held < n_snapshots:
        left_out.append(
            f"The diagram, members and paths use {n_held:,} of the {n_snapshots:,} snapshots, "
            "evenly spaced. labels.csv, or to_frame(), has them all."
        )
    labels = side.labels[held].T[order].astype("<i2" if ids.max() < 2**15 else "<i4")
    snapshots = snapshot_table(side)
    measures = snapshots[["nodes", "edges", "communities", "modularity"]].round(3)
    facts = {
        "noun": side.noun,
        "nodes": [str(side.nodes[node]) for node in order.tolist()],
        "times": time_texts(side.times),
        "timeWord": time_word(side.times),
        "held": held.tolist(),
        "labelBytes": labels.itemsize,
        "communities": _communities(side, ids, order),
        "lanes": stacking_order(side.labels, ids[:_LANES].tolist()),
        "changes": snapshots["changed"].tolist(),
        "sureChanges": sure_changes_per_snapshot(side).tolist(),
        "events": events,
        "leftOut": left_out,
        "clock": unit_interval(side.times).tolist(),
        "snapshots": measures.astype(object).where(measures.notna(), None).to_dict("list"),
        "activity": activity(side),
        "map": community_map(side, held),
        "levels": nesting(side),
        "level": side.level,
    }
    confidence = b""
    if side.confidence is not None:
        percents = np.nan_to_num(np.rint(100 * side.confidence[held]), nan=_NO_CONFIDENCE)
        confidence = percents.astype(np.uint8).T[order].tobytes()
    parts = {
        "facts": json.dumps(facts, separators=(",", ":"), allow_nan=False).encode(),
        "labels": labels.tobytes(),
        "confidence": confidence,
    }
    return {name: base64.b64encode(zlib.compress(part)).decode() for name, part in parts.items()}


def _communities(side: Side, ids: np.ndarray, order: np.ndarray) -> list[dict[str, Any]]:
    table = community_table(side).set_index("community").loc[ids]
    titles, colours = community_titles(side), community_colours(side.labels)
    origins, fates = lineage(side)
    firsts, lasts = np.searchsorted(side.times, table[["first_time", "last_time"]].T).tolist()
    places = np.argsort(order).tolist()
    doubtful = [change for change in side.changes.standing if not is_sure(change.confidence)]
    doubts = {(id_, change.is_ending) for change in doubtful for id_ in change.parts}
    return [
        {
            "id": row.Index,
            "title": titles[row.Index],
            "colour": [round(255 * x) for x in colours.get(row.Index, (0.35, 0.4, 0.5))],
            "first": first,
            "last": last,
            "size": span([row.min_size, row.max_size]),
            "name": shorten(side.names.get(row.Index, _headline(side, row.Index) or row.name)),
            "inside": None if np.isnan(row.inside_share) else percent(row.inside_share),
            "chance": None if np.isnan(row.chance_share) else percent(row.chance_share),
            "evidence": _evidence(row.evidence),
            "origin": origins[row.Index],
            "fate": fates[row.Index],
            "doubts": [(row.Index, is_ending) in doubts for is_ending in (False, True)],
            **_profile(side, row.Index, places),
        }
        for row, first, last in zip(table.itertuples(), firsts, lasts, strict=True)
    ]


def _headline(side: Side, community: int) -> str | None:
    trait = side.profiles[community].headline if community in side.profiles else None
    return trait and trait.value


def _evidence(bits: float) -> tuple[str, str] | None:
    if np.isnan(bits):
        return None
    verdict = "weak" if round(bits) > 0 else "none"
    return "clear" if bits >= CLEAR else verdict, f"{bits:z,.0f} bits"


def _profile(side: Side, community: int, places: list[int]) -> dict[str, Any]:
    """Return what the metadata says. ``places`` are the nodes' positions in the page."""
    if community not in side.profiles:
        return {}
    profile = side.profiles[community]
    return {
        "description": str(profile),
        "trait": _headline(side, community),
        "nMisfits": len(profile.misfits),
        "misfits": [(places[node], value) for node, value in profile.misfits[:_MOST_MISFITS]],
    }


def _events(side: Side, ids: np.ndarray, order: np.ndarray) -> tuple[list[Any], list[str]]:
    """Return the events, the sure ones first and then by size, and notes on those left out.

    Each is (snapshot, kind, sources, targets, node, size, percent, is sure, earliest, latest).
    """
    rank = np.full(side.history.states.label.max() + 1, len(ids))
    rank[ids] = np.arange(len(ids))
    others, moves = side.changes.of_communities, side.changes.moves
    notes = [
        f"Of {count(number, noun)}, the list of events holds the {_MOST_EVENTS:,} that involve the "
        "largest communities. events.csv, or events_, has them all."
        for number, noun in ((len(others), "community event"), (len(moves), "move"))
        if number > _MOST_EVENTS
    ]

    def largest(ranks: Any) -> np.ndarray:
        return np.sort(np.argsort(ranks, kind="stable")[:_MOST_EVENTS])

    def judged(confidence: float) -> tuple[int | None, bool]:
        # Rounded down, so that no doubtful event shows 90%.
        return None if np.isnan(confidence) else int(100 * confidence), bool(is_sure(confidence))

    others = [others[at] for at in largest([rank[[*x.sources, *x.targets]].min() for x in others])]
    events: list[tuple[Any, ...]] = [
        (
            x.snapshot,
            x.kind,
            x.sources,
            x.targets,
            None,
            x.size,
            *judged(x.confidence),
            x.earliest,
            x.latest,
        )
        for x in others
    ]
    moves = moves[largest(np.minimum(rank[moves["source"]], rank[moves["target"]]))]
    moves["node"] = np.argsort(order)[moves["node"]]
    events += [
        (t, "move", [source], [target], node, 1, *judged(confidence), earliest, latest)
        for t, node, source, target, earliest, latest, confidence in moves.tolist()
    ]
    return sorted(events, key=lambda event: (not event[7], -event[5], event[0])), notes
