"""A row for each community, for each node, and for each snapshot."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from sdcd.history.changes import KINDS
from sdcd.history.labels import StateLabels
from sdcd.report.allegiance import node_measures
from sdcd.report.changes import change_table
from sdcd.report.events import event_table
from sdcd.report.results import NO_EDGES, Side
from sdcd.report.titles import community_names
from sdcd.warning import warn

_CENTRAL_MEMBERS, _MISFITS = 5, 20
# A community that is born names those that gave it this share of its first members, and one that
# dies those that took this share of its last.
_NOTABLE_SHARE = 0.2


def summary_table(side: Side, what: str) -> pd.DataFrame:
    """Return the table of ``"communities"``, ``"nodes"``, ``"snapshots"``, and so on."""
    tables = {
        "communities": community_table,
        "nodes": node_table,
        "snapshots": tested_snapshot_table,
        "events": event_table,
        "changes": change_table,
        "surprises": surprise_table,
    }
    if what not in tables:
        raise ValueError(f"there is no summary of {what!r}; ask for one of {list(tables)}")
    if side.weights is None and what in ("communities", "snapshots"):
        warn(NO_EDGES)
    return tables[what](side)


def community_table(side: Side) -> pd.DataFrame:
    """Return each community's life, sizes, cohesion, central members, fate and traits."""
    sizes = community_sizes(side).groupby("community")
    table = sizes.agg(
        first_time=("snapshot", "first"),
        last_time=("snapshot", "last"),
        snapshots=("size", "size"),
        **{f"{which}_size": ("size", which) for which in ("first", "last", "min", "mean", "max")},
    )
    for end in ("first_time", "last_time"):
        table[end] = side.times[table[end].to_numpy()]
    ids = table.index.tolist()
    names, central = community_names(side), side.memberships.central(_CENTRAL_MEMBERS)
    table.insert(0, "name", [str(names[id_]) for id_ in ids])
    table["members"] = [len(side.memberships.ranked[id_]) for id_ in ids]
    table["inside_share"] = _inside_shares(side)
    table["central_members"] = [listed([side.nodes[node] for node in central[id_]]) for id_ in ids]
    origins, fates = lineage(side)
    for how, others, found in (("origin", "came_from", origins), ("fate", "became", fates)):
        table[how] = [found[id_][0] for id_ in ids]
        table[others] = [" ".join(map(str, found[id_][1])) for id_ in ids]
    table = table.assign(chance_share=np.nan, evidence=np.nan)
    if side.quality is not None:
        table.update(side.quality)
    if side.metadata is not None:
        described = {id_: str(profile) for id_, profile in side.profiles.items()}
        misfits = {
            id_: listed([side.nodes[node] for node, _ in profile.misfits[:_MISFITS]])
            for id_, profile in side.profiles.items()
        }
        table["description"] = [described.get(id_, "") for id_ in ids]
        table["misfits"] = [misfits.get(id_, "") for id_ in ids]
    return table.reset_index()


def node_table(side: Side) -> pd.DataFrame:
    """Return each node's main community, its share of time there, its moves and its confidence."""
    spells, memberships, n_nodes = side.spells, side.memberships, len(side.nodes)
    snapshots = np.bincount(spells.node, spells.length, n_nodes).astype(np.int64)
    seen = pd.Series(snapshots).where(snapshots > 0)
    stays = side.history.states.placed.stays
    moves = np.bincount(stays.node[stays.is_arrival], minlength=n_nodes)
    homed = memberships.node[memberships.main]
    main = pd.Series(memberships.community[memberships.main], homed)
    names = {id_: str(name) for id_, name in community_names(side).items()}
    confidence = np.nan
    if spells.total_confidence is not None:
        confidence = np.bincount(spells.node, spells.total_confidence, n_nodes) / seen
    columns = {
        "node": pd.Series(side.nodes),
        "main_community": main.astype("Int64"),
        "community_name": main.map(names),
        "time_share": pd.Series(memberships.snapshots[memberships.main], homed) / seen,
        "snapshots": snapshots,
        "moves": moves,
        "flexibility": moves / (seen - 1).where(seen > 1),
        "mean_confidence": confidence,
        **node_measures(side),
    }
    table = pd.DataFrame(columns, index=pd.RangeIndex(n_nodes))
    if side.metadata is not None:
        values = {(id_, node): x for id_, own in side.profiles.items() for node, x in own.misfits}
        homes = enumerate(memberships.main_community.tolist())
        table["misfit"] = [values.get((home, node), "") for node, home in homes]
    return table


def snapshot_table(side: Side) -> pd.DataFrame:
    """Return each snapshot's activity, its communities' cohesion, and its changes."""
    n_snapshots, changes = len(side.times), side.history.changes
    table = pd.DataFrame({"snapshot": np.arange(n_snapshots), "time": side.times})
    table["nodes"] = np.bincount(side.history.states.snapshot, minlength=n_snapshots)
    measured = pd.DataFrame() if side.mixing is None else side.mixing.snapshots
    for name in ("edges", "weight"):
        table[name] = measured.get(name, np.nan)
    table["communities"] = np.bincount(side.spells.cells.snapshot, minlength=n_snapshots)
    for name in ("modularity", "inside_share"):
        table[name] = measured.get(name, np.nan)
    table["changed"] = changes_per_snapshot(side)
    for kind in KINDS:
        when = [change.snapshot for change in changes.standing if change.kind == kind]
        snapshots = changes.moves["snapshot"] if kind == "move" else np.array(when, np.intp)
        table[f"{kind}s"] = np.bincount(snapshots, minlength=n_snapshots)
    for attribute in side.attributes:
        table[f"follows_{attribute.name}"] = attribute.agreement["score"]
    return table


def tested_snapshot_table(side: Side) -> pd.DataFrame:
    """Add the p-value of a shift in mixing, which reads all the edges again."""
    p_values = np.nan if side.mixing_p_values is None else side.mixing_p_values()
    return snapshot_table(side).assign(mixing_p_value=p_values)


def surprise_table(side: Side) -> pd.DataFrame:
    """Return the nodes and times whose edges are least likely, and the partners that make it so."""
    if side.surprises is None:
        raise ValueError("this tracker does not hold its network; fit it again")
    found = side.surprises()
    columns = {
        "node": pd.Series(side.nodes).array.take(found["node"]),
        "snapshot": found["snapshot"],
        "time": side.times[found["snapshot"]],
        "surprise": found["surprise"],
        "partners": [listed([side.partners[x] for x in row]) for row in found["partners"]],
    }
    return pd.DataFrame(columns)


def community_sizes(side: Side) -> pd.DataFrame:
    """Return the size of each community at each snapshot where it has members."""
    cells = side.spells.cells
    return pd.DataFrame(cells._asdict()).sort_values("snapshot", kind="stable", ignore_index=True)


def changes_per_snapshot(side: Side) -> np.ndarray:
    """Count the nodes that are in another community than when they were last seen."""
    stays = side.history.states.placed.stays
    return np.bincount(stays.first[stays.is_arrival], minlength=len(side.times))


def lineage(side: Side) -> list[dict[int, tuple[str, list[int]]]]:
    """Return how each community began and how it ended, each with the others involved."""
    states, ids = side.history.states.placed, side.spells.largest_first.tolist()
    founders, heirs = _sources_and_heirs(states)
    # A remnant or a seed has no event of its own, but its members came from or went to another.
    origins = {x: ("split", founders[x]) if founders.get(x) else ("start", []) for x in ids}
    fates = {x: ("merge", heirs[x]) if heirs.get(x) else ("end", []) for x in ids}
    for change in side.history.changes.standing:
        stories, others = (fates, heirs) if change.is_ending else (origins, founders)
        for id_ in change.parts:
            involved = others.get(id_, []) if change.whole is None else [change.whole]
            stories[id_] = (change.kind, involved)
    return [origins, fates]


def _sources_and_heirs(states: StateLabels) -> list[dict[int, list[int]]]:
    """Return where each community's first members mainly came from, and where its last went."""
    stays, cells = states.stays, states.cells
    bounds = cells.bounds()
    is_founder = stays.first == cells.snapshot[bounds[stays.community]]
    is_last = stays.last == cells.snapshot[bounds[stays.community + 1] - 1]
    sources = np.where(stays.is_arrival, np.roll(stays.community, 1), -1)
    targets = np.roll(np.where(stays.is_arrival, stays.community, -1), -1)
    return [
        _notable(stays.community[is_founder], sources[is_founder]),
        _notable(stays.community[is_last], targets[is_last]),
    ]


def _notable(communities: np.ndarray, others: np.ndarray) -> dict[int, list[int]]:
    shares = pd.Series(others).groupby(communities).value_counts(normalize=True)
    found: dict[int, list[int]] = {}
    for community, other in sorted(shares.index[shares >= _NOTABLE_SHARE]):
        if other >= 0:
            found.setdefault(int(community), []).append(int(other))
    return found


def _inside_shares(side: Side) -> pd.Series | float:
    if side.weights is None:
        return np.nan
    ids = side.spells.community
    inside = pd.Series(np.bincount(ids, side.weights.inside))
    return inside / np.bincount(ids, side.weights.total)


def listed(names: Sequence[Hashable]) -> str:
    """Join names with semicolons, and quote any that holds one, as CSV does."""
    texts = map(str, names)
    return "; ".join('"' + x.replace('"', '""') + '"' if {*x} & {*';"'} else x for x in texts)
