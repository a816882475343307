"""The data that the page's script works on, compressed and bounded in size."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from sdcd.history.changes import KINDS, is_sure
from sdcd.history.together import Party
from sdcd.io.times.texts import time_texts
from sdcd.network.working import unit_interval
from sdcd.report.appearance import community_colours, stacking_order
from sdcd.report.categories import Categories, shown_categories
from sdcd.report.events import sure_changes_per_snapshot
from sdcd.report.listed_changes import (
    MOST_CHANGES,
    change_arrays,
    changes_worth_telling,
    evidence_shares,
)
from sdcd.report.nesting import nesting
from sdcd.report.overview import activity, overview, window_verdict
from sdcd.report.paths import (
    NAMED_IN_EACH,
    activity_arrays,
    held_snapshots,
    node_order,
    path_arrays,
)
from sdcd.report.places import community_map
from sdcd.report.quality import CLEAR
from sdcd.report.results import Side
from sdcd.report.tables import community_table, lineage, snapshot_table
from sdcd.report.titles import community_titles
from sdcd.report.wording import at_word, count, percent, shorten, span

_MOST_MISFITS = 200  # of each community
_STACKED = 40  # the largest communities, which keep their order in the diagram
_COMPRESSION = 4  # zlib's default takes three times as long, to save a twentieth


def pack(side: Side) -> dict[str, Any]:
    """Return what holds for all of a side's levels, and then each level.

    All text is in the ``facts``, which are JSON. The page unpacks a part when it first needs it.
    """
    levels = [side if at == side.level else x for at, x in enumerate(side.levels)] or [side]
    changes = [changes_worth_telling(level) for level in levels]
    order, n_named = node_order(side, _mentioned(levels, changes))
    places = np.argsort(order)
    categories = list(shown_categories(side))
    facts = {
        "noun": side.noun,
        "nodes": [str(side.nodes[node]) for node in order[:n_named].tolist()],
        "times": time_texts(side.times),
        "atWord": at_word(side.times),
        "clock": unit_interval(side.times).tolist(),
        "kinds": KINDS,
        "signs": 1 + side.signed,
        "window": f"{window_verdict(side)} {activity(side)}",
        "nesting": nesting(side),
        "columns": [{"name": x.name, "values": x.values} for x in categories],
    }
    return {
        "facts": _packed_json(facts),
        "categories": [_packed_arrays(_category_arrays(x, places, n_named)) for x in categories],
        "mainLevel": side.level,
        "levels": [_level(*x, places, n_named) for x in zip(levels, changes, strict=True)],
    }


def _mentioned(levels: list[Side], changes: list[list[Party]]) -> np.ndarray:
    """Return the nodes that the lists of changes and of misfits begin with."""
    profiles = [profile for level in levels for profile in level.profiles.values()]
    misfits = [node for profile in profiles for node, _ in profile.misfits[:_MOST_MISFITS]]
    members = [x.nodes[:NAMED_IN_EACH] for parties in changes for x in parties[:MOST_CHANGES]]
    return np.concatenate([np.array(misfits, int), *members])


def _level(side: Side, changes: list[Party], places: np.ndarray, n_named: int) -> dict[str, Any]:
    spells, ids = side.spells, side.spells.largest_first
    held, listed = held_snapshots(spells), changes[:MOST_CHANGES]
    active = activity_arrays(side.history.states, places, n_named)
    evidence = evidence_shares(side, listed)
    snapshots = snapshot_table(side).assign(sure=sure_changes_per_snapshot(side))
    measures = snapshots[["nodes", "edges", "communities", "modularity", "changed", "sure"]]
    facts = {
        "overview": " ".join(overview(side)),
        "hasConfidence": side.has_confidence,
        "changesAreWeighed": side.changes_are_weighed,
        "communities": _communities(side, ids, places),
        "stacking": stacking_order(*spells.moves(), ids[:_STACKED].tolist()),
        "snapshots": measures.round(3).astype(object).where(measures.notna(), None).to_dict("list"),
        "map": community_map(side),
        "nExplained": len(evidence),
        "leftOut": _left_out(side, len(changes), len(held), n_named, len(active["counts"])),
    }
    return {
        "facts": _packed_json(facts),
        "paths": _packed_arrays(path_arrays(spells, held, places, n_named)),
        "changes": _packed_arrays(change_arrays(listed, places) | {"evidence": evidence}),
        "activity": _packed_arrays(active),
    }


def _left_out(side: Side, n_changes: int, n_held: int, n_named: int, n_marked: int) -> list[str]:
    notes = []
    if n_changes > MOST_CHANGES:
        notes.append(
            f"Of {n_changes:,} changes, this page lists the {MOST_CHANGES:,} largest. "
            'changes.csv, or summary("changes"), has them all.'
        )
    if n_held < len(side.times):
        notes.append(
            f"The diagram, members and paths use {n_held:,} of the {len(side.times):,} "
            "snapshots, evenly spaced. labels.csv, or to_frame(), has them all."
        )
    if n_named < len(side.nodes):
        notes.append(
            f"Of {count(len(side.nodes), side.noun)}, this page names {n_named:,}: the most "
            "central, overall and in each community, and the first of each change. The others "
            "count in every number and chart, but cannot be looked up. labels.csv, or to_frame(), "
            "has them all."
        )
    if n_marked < n_named:
        notes.append(
            f"Only the {n_marked:,} most central {side.noun}s are marked when idle or in doubt."
        )
    return notes


def _category_arrays(runs: Categories, places: np.ndarray, n_named: int) -> dict[str, np.ndarray]:
    owners = places[runs.node]
    kept = np.flatnonzero(owners < n_named)
    kept = kept[np.argsort(owners[kept], kind="stable")]
    return {
        "counts": np.bincount(owners[kept], minlength=n_named),
        "first": runs.first[kept],
        "last": runs.last[kept],
        "code": runs.code[kept],
    }


def _packed_json(facts: dict[str, Any]) -> str:
    return _compressed(json.dumps(facts, separators=(",", ":"), allow_nan=False).encode())


def _packed_arrays(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    """Lay arrays of whole numbers end to end, each in the narrowest type that holds it."""
    layout, parts = [], []
    for name, values in arrays.items():
        narrowest = np.min_scalar_type(int(values.max(initial=0))).newbyteorder("<")
        layout.append((name, narrowest.itemsize, values.size))
        part = values.astype(narrowest).tobytes()
        parts.append(part + bytes(-len(part) % 4))  # a typed array must be aligned
    return {"layout": layout, "bytes": _compressed(b"".join(parts))}


def _compressed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, _COMPRESSION)).decode()


def _communities(side: Side, ids: np.ndarray, places: np.ndarray) -> list[dict[str, Any]]:
    table = community_table(side).set_index("community").loc[ids]
    titles, colours = community_titles(side), community_colours(side.spells)
    origins, fates = lineage(side)
    firsts, lasts = np.searchsorted(side.times, table[["first_time", "last_time"]].T).tolist()
    cells = side.spells.cells
    by_size = np.argsort(cells.size, kind="stable")
    fullest = dict(zip(cells.community[by_size], cells.snapshot[by_size].tolist(), strict=True))
    doubtful = [change for change in side.changes.standing if not is_sure(change.confidence)]
    doubts = {(id_, change.is_ending) for change in doubtful for id_ in change.parts}
    return [
        {
            "id": row.Index,
            "title": titles[row.Index],
            "colour": [round(255 * x) for x in colours.get(row.Index, (0.35, 0.4, 0.5))],
            "first": first,
            "last": last,
            "fullest": fullest[row.Index],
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
