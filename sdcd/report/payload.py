"""The data that the page's script works on, compressed and bounded in size."""

import base64
import json
import zlib
from math import isnan
from typing import Any

import numpy as np

from sdcd.history.changes import Changes, is_sure
from sdcd.io.times.texts import time_texts
from sdcd.network.working import unit_interval
from sdcd.report.appearance import community_colours, stacking_order
from sdcd.report.events import sure_changes_per_snapshot
from sdcd.report.nesting import nesting
from sdcd.report.overview import activity
from sdcd.report.paths import held_snapshots, node_order, path_arrays
from sdcd.report.places import community_map
from sdcd.report.quality import CLEAR
from sdcd.report.results import Side
from sdcd.report.tables import community_table, lineage, snapshot_table
from sdcd.report.titles import community_titles
from sdcd.report.wording import count, percent, shorten, span, time_word

_MOST_EVENTS = 50_000  # of communities, and as many moves
_MOST_MISFITS = 200  # of each community
_LANES = 12
_COMPRESSION = 4  # zlib's default takes three times as long, to save a twentieth


def pack(side: Side) -> dict[str, Any]:
    """Return one side's facts as JSON, and the arrays of its nodes' paths with their widths."""
    spells, ids = side.spells, side.spells.largest_first
    held = held_snapshots(spells)
    changes, left_out = _listed_changes(side, ids)
    misfits = [node for own in side.profiles.values() for node, _ in own.misfits[:_MOST_MISFITS]]
    order, n_named = node_order(side, np.append(changes.moves["node"], np.array(misfits, int)))
    places = np.argsort(order)
    if len(held) < len(side.times):
        left_out.append(
            f"The diagram, members and paths use {len(held):,} of the {len(side.times):,} "
            "snapshots, evenly spaced. labels.csv, or to_frame(), has them all."
        )
    if n_named < len(order):
        left_out.append(
            f"Of {count(len(order), side.noun)}, this page names {n_named:,}: the most central, "
            "overall and in each community, and those in its events. The others count in every "
            "number and chart, but cannot be looked up. labels.csv, or to_frame(), has them all."
        )
    snapshots = snapshot_table(side)
    measures = snapshots[["nodes", "edges", "communities", "modularity"]].round(3)
    facts = {
        "noun": side.noun,
        "nodes": [str(side.nodes[node]) for node in order[:n_named].tolist()],
        "times": time_texts(side.times),
        "timeWord": time_word(side.times),
        "held": held.tolist(),
        "hasConfidence": side.has_confidence,
        "communities": _communities(side, ids, places),
        "lanes": stacking_order(*spells.moves(), ids[:_LANES].tolist()),
        "changes": snapshots["changed"].tolist(),
        "sureChanges": sure_changes_per_snapshot(side).tolist(),
        "events": _events(changes, places),
        "leftOut": left_out,
        "clock": unit_interval(side.times).tolist(),
        "snapshots": measures.astype(object).where(measures.notna(), None).to_dict("list"),
        "activity": activity(side),
        "map": community_map(side, held),
        "levels": nesting(side),
        "level": side.level,
    }
    paths = path_arrays(spells, held, order, n_named)
    return {
        "facts": _compressed(json.dumps(facts, separators=(",", ":"), allow_nan=False).encode()),
        "paths": [(name, x.itemsize, _compressed(x.tobytes())) for name, x in paths.items()],
    }


def _compressed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, _COMPRESSION)).decode()


def _communities(side: Side, ids: np.ndarray, places: np.ndarray) -> list[dict[str, Any]]:
    table = community_table(side).set_index("community").loc[ids]
    titles, colours = community_titles(side), community_colours(side.spells)
    origins, fates = lineage(side)
    firsts, lasts = np.searchsorted(side.times, table[["first_time", "last_time"]].T).tolist()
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


def _profile(side: Side, community: int, places: np.ndarray) -> dict[str, Any]:
    """Return what the metadata says. ``places`` are the nodes' positions in the page."""
    if community not in side.profiles:
        return {}
    profile = side.profiles[community]
    return {
        "description": str(profile),
        "trait": _headline(side, community),
        "nMisfits": len(profile.misfits),
        "misfits": [(int(places[node]), x) for node, x in profile.misfits[:_MOST_MISFITS]],
    }


def _listed_changes(side: Side, ids: np.ndarray) -> tuple[Changes, list[str]]:
    """Return the events of the largest communities, and notes on those left out."""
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

    others = [others[at] for at in largest([rank[[*x.sources, *x.targets]].min() for x in others])]
    moves = moves[largest(np.minimum(rank[moves["source"]], rank[moves["target"]]))]
    return Changes(others, moves), notes


def _events(changes: Changes, places: np.ndarray) -> list[Any]:
    """Return the events, the sure ones first and then by size.

    Each is (snapshot, kind, sources, targets, node, size, percent, is sure, earliest, latest).
    """
    confidence = changes.column("confidence").astype(float)
    confidence[: len(changes.of_communities)] = [x.confidence for x in changes.of_communities]
    # Rounded down, so that no doubtful event shows 90%.
    percents = [None if isnan(x) else int(100 * x) for x in confidence.tolist()]
    judged = zip(percents, is_sure(confidence).tolist(), strict=True)
    events: list[tuple[Any, ...]] = [
        (
            x.snapshot,
            x.kind,
            x.sources,
            x.targets,
            None,
            x.size,
            *next(judged),
            x.earliest,
            x.latest,
        )
        for x in changes.of_communities
    ]
    moves = changes.moves.copy()
    moves["node"] = places[moves["node"]]
    events += [
        (t, "move", [source], [target], node, 1, *next(judged), earliest, latest)
        for t, node, source, target, earliest, latest, _ in moves.tolist()
    ]
    return sorted(events, key=lambda event: (not event[7], -event[5], event[0]))
