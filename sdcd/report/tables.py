"""A row for each community, for each node, and for each snapshot."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from sdcd.report.members import central_members, community_names, memberships
from sdcd.report.results import NO_EDGES, Side
from sdcd.tracking.flows import Flows
from sdcd.warning import warn

_CENTRAL_MEMBERS = 5
# A community that is born names those that gave it this share of its first members, and one that
# dies those that took this share of its last.
_NOTABLE_SHARE = 0.2


def summary_table(side: Side, what: str) -> pd.DataFrame:
    """Return the table of ``"communities"`` or of ``"nodes"``."""
    if what not in ("communities", "nodes"):
        raise ValueError(f"there is no summary of {what!r}; ask for 'communities' or 'nodes'")
    if side.weights is None and what == "communities":
        warn(NO_EDGES)
    return community_table(side) if what == "communities" else node_table(side)


def community_table(side: Side) -> pd.DataFrame:
    """Return each community's life, sizes, cohesion, central members, origin and fate."""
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
    names, central = community_names(side), central_members(side, _CENTRAL_MEMBERS)
    table.insert(0, "name", [str(names[id_]) for id_ in ids])
    table["members"] = memberships(side).groupby("community").size()
    table["inside_share"] = _inside_shares(side)
    table["central_members"] = [_listed([side.nodes[node] for node in central[id_]]) for id_ in ids]
    origins, fates = lineage(side)
    for how, others, found in (("origin", "came_from", origins), ("fate", "became", fates)):
        table[how] = [found[id_][0] for id_ in ids]
        table[others] = [" ".join(map(str, found[id_][1])) for id_ in ids]
    return table.reset_index()


def node_table(side: Side) -> pd.DataFrame:
    """Return each node's main community, its share of time there, its moves and its confidence."""
    stays, n_nodes = side.stays, len(side.nodes)
    snapshots = np.bincount(stays.nodes, stays.lengths, n_nodes).astype(np.int64)
    seen = pd.Series(snapshots).where(snapshots > 0)
    moves = np.bincount(stays.nodes[_is_change(side)], minlength=n_nodes)
    main = main_communities(side)
    names = {id_: str(name) for id_, name in community_names(side).items()}
    confidence = np.nan
    if side.confidence is not None:
        confidence = np.bincount(stays.nodes, stays.sum(side.confidence), n_nodes) / seen
    columns = {
        "node": pd.Series(side.nodes),
        "main_community": main["community"].astype("Int64"),
        "community_name": main["community"].map(names),
        "time_share": main["snapshots"] / seen,
        "snapshots": snapshots,
        "moves": moves,
        "flexibility": moves / (seen - 1).where(seen > 1),
        "mean_confidence": confidence,
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(n_nodes))


def main_communities(side: Side) -> pd.DataFrame:
    """Return, by node position, the membership with most snapshots; of equals, the latest."""
    ranked = memberships(side).sort_values(["snapshots", "last"])
    return ranked.drop_duplicates("node", keep="last").set_index("node")


def community_sizes(side: Side) -> pd.DataFrame:
    """Return the size of each community at each snapshot where it has members."""
    found = []
    for t, row in enumerate(side.labels):
        sizes = np.bincount(row[row >= 0])
        ids = np.flatnonzero(sizes)
        found.append(np.column_stack([np.full(len(ids), t), ids, sizes[ids]]))
    return pd.DataFrame(np.vstack(found), columns=["snapshot", "community", "size"])


def changes_per_snapshot(side: Side) -> np.ndarray:
    """Count the nodes that are in another community than when they were last seen."""
    return np.bincount(side.stays.starts[_is_change(side)], minlength=len(side.times))


def lineage(side: Side) -> list[dict[int, tuple[str, list[int]]]]:
    """Return how each community began and how it ended, each with the others involved."""
    flows = side.changes.flows
    ids = np.flatnonzero(flows.peak_sizes).tolist()
    origins: dict[int, tuple[str, list[int]]] = {id_: ("start", []) for id_ in ids}
    fates: dict[int, tuple[str, list[int]]] = {id_: ("end", []) for id_ in ids}
    founders, heirs = _first_sources(flows), _first_sources(flows.reversed())
    for _, kind, sources, targets in side.changes.of_communities:
        if kind == "birth":
            origins[targets[0]] = (kind, founders.get(targets[0], []))
        elif kind == "death":
            fates[sources[0]] = (kind, heirs.get(sources[0], []))
        elif kind == "split":
            origins.update({id_: (kind, list(sources)) for id_ in targets if id_ not in sources})
        else:
            fates.update({id_: (kind, list(targets)) for id_ in sources if id_ not in targets})
    return [origins, fates]


def _first_sources(flows: Flows) -> dict[int, list[int]]:
    """Return where each community's first members mainly were before."""
    first = (flows.targets >= 0) & (flows.steps == flows.first_steps[flows.targets])
    arrivals = pd.Series(flows.sources[first]).groupby(flows.targets[first])
    shares = arrivals.value_counts(normalize=True)
    found: dict[int, list[int]] = {}
    for target, source in sorted(shares.index[shares >= _NOTABLE_SHARE]):
        if source >= 0:
            found.setdefault(int(target), []).append(int(source))
    return found


def _is_change(side: Side) -> np.ndarray:
    """Mark the stays that follow one of the same node in another community."""
    nodes, communities = side.stays.nodes, side.stays.communities
    return np.append(False, (nodes[1:] == nodes[:-1]) & (communities[1:] != communities[:-1]))


def _inside_shares(side: Side) -> pd.Series | float:
    if side.weights is None:
        return np.nan
    total, inside = (
        pd.Series(side.stays.sum(weights)).groupby(side.stays.communities).sum()
        for weights in side.weights
    )
    return inside / total


def _listed(names: Sequence[Hashable]) -> str:
    """Join names with semicolons, and quote any that holds one, as CSV does."""
    texts = map(str, names)
    return "; ".join('"' + x.replace('"', '""') + '"' if {*x} & {*';"'} else x for x in texts)
