"""The graphs of GraphML, GML, Pajek and GEXF files as one table of edges."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sdcd.io.formats.graph import Graph, by_edge
from sdcd.io.tables.columns import choose_columns
from sdcd.io.tables.edge_table import EdgeTable
from sdcd.io.tables.names import ALL_ROLES
from sdcd.io.tables.records import NoRows
from sdcd.io.tables.stacking import stack
from sdcd.io.times.file_names import times_from_names
from sdcd.io.times.parsing import CONTENT, Times, parse_times
from sdcd.warning import option, warn

_SIDES = {"0": 0, "0.0": 0, "false": 0, "1": 1, "1.0": 1, "true": 1}


def from_graphs(graphs: list[Graph], names: list[str], options: Mapping[str, Any]) -> EdgeTable:
    """Join the graphs. The edges' attributes are the columns, and may hold times."""
    linked = {name: graph for name, graph in zip(names, graphs, strict=True) if len(graph.edges)}
    if not linked:
        raise NoRows(f"{names[0]!r} has no edges; there is nothing to cluster")
    directed, dynamic = (_shared(linked, trait) for trait in ("directed", "dynamic"))
    _shared(linked, "dated")
    if options["directed"] and not directed:
        warn(
            f"{option('directed', True)} was not used, because the file says that its edges are "
            "undirected"
        )
    node_names, sides = _node_names(graphs), [_sides(graph) for graph in graphs]
    bipartite = all(side is not None for side in sides)
    if options["bipartite"] and not (bipartite or directed):
        raise ValueError(
            f"{option('bipartite', True)} needs to know each node's side; give the nodes an "
            "attribute 'bipartite' of 0 or 1, with every edge between the two"
        )
    sides = sides if bipartite else [None] * len(graphs)
    table = stack(list(map(_edges, graphs, node_names, sides)), names)
    given = {role: options[role] for role in ALL_ROLES} | {"source": "source", "target": "target"}
    if dynamic and given["time"] is None:
        given |= {"time": "start", "end": "end"}
    positions = choose_columns(table, given, needs_time=False)
    if "weight" in positions:
        name = table.columns[positions["weight"]]
        table[name] = table[name].astype(object).where(table[name].notna(), 1)
    times = None if "time" in positions else _file_times(graphs, names, options)
    timed = given["time"] == "start" and all(graph.spells is not None for graph in graphs)
    listed = []
    for at, (graph, own, side) in enumerate(zip(graphs, node_names, sides, strict=True)):
        nodes = pd.DataFrame({"name": own, "side": 0 if side is None else side})
        if times is not None:
            nodes["start"] = nodes["end"] = times.values[at]
        elif timed and graph.spells is not None:
            nodes = graph.spells.join(nodes, on="id")
        listed.append(nodes)
    return EdgeTable(
        table,
        positions,
        directed,
        bipartite or options["bipartite"],
        times,
        None if options["bipartite"] and not bipartite else pd.concat(x for x in listed if len(x)),
        read_as=next(reversed(linked.values())).read_as if given["time"] == "start" else None,
        own_snapshots=all(graph.own_snapshots for graph in graphs),
    )


def _shared(graphs: dict[str, Graph], trait: str) -> bool:
    kinds = {getattr(graph, trait): name for name, graph in graphs.items()}
    if len(kinds) > 1:
        raise ValueError(
            f"{kinds[True]!r} is {trait}, and {kinds[False]!r} is not; give files of one kind"
        )
    return bool(next(iter(kinds)))


def _node_names(graphs: list[Graph]) -> list[pd.Series]:
    """Ids that merely count the nodes differ from file to file, so a name or label comes first."""
    if all(graph.own_snapshots and "bipartite" in graph.nodes for graph in graphs):
        # to_gexf numbers the id of a target that has a source's name.
        return [graph.nodes["label"] for graph in graphs]
    ids = [graph.nodes.index.to_series() for graph in graphs]
    if not all(re.fullmatch(r"n?\d+", each) for own in ids for each in own):
        return ids
    filled = [graph.nodes for graph in graphs if len(graph.nodes)]
    keys = [
        key
        for key in ("name", "label", "Label", "Name", "id")
        if any(key in nodes and nodes[key].notna().any() for nodes in filled)
    ]
    for key in keys:
        texts = [
            graph.nodes.get(key, own).fillna(own).map(str).str.strip()
            for graph, own in zip(graphs, ids, strict=True)
        ]
        if all(key in x for x in filled) and all(x.is_unique and (x != "").all() for x in texts):
            return texts
    if keys:
        warn(
            f"the nodes go by their ids, because their attribute {keys[0]!r} repeats or is "
            "missing; to use it, give each node its own"
        )
    return ids


def _sides(graph: Graph) -> pd.Series | None:
    """Return each node's side, if the nodes are marked 0 or 1 and every edge joins the two."""
    for key in ("bipartite", "type"):
        if key in graph.nodes:
            sides = graph.nodes[key].map(lambda value: _SIDES.get(str(value).lower()))
            ends = (sides.reindex(graph.edges[end]).to_numpy() for end in ("source", "target"))
            if sides.notna().all() and np.not_equal(*ends).all():
                return sides.astype(int)
    return None


def _edges(graph: Graph, names: pd.Series, sides: pd.Series | None) -> pd.DataFrame:
    sources, targets = (graph.edges[end].to_numpy(object) for end in ("source", "target"))
    if sides is not None:
        turned = sides.reindex(sources).to_numpy() == 1
        sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
    sources, targets = (names.reindex(ids).to_numpy(object) for ids in (sources, targets))
    edges = graph.edges.assign(source=sources, target=targets)
    if "weight" not in edges:
        edges = edges.rename(columns={"Weight": "weight"})
    return by_edge(edges)


def _file_times(graphs: list[Graph], names: list[str], options: Mapping[str, Any]) -> Times:
    stated = [str(graph.time) for graph in graphs if graph.time is not None]
    if len(set(stated)) < len(graphs):
        if stated:
            warn(
                "the graphs' own times were not used, because some are missing or equal; give "
                "each graph its own"
            )
        return times_from_names(names, options["time_format"])
    column = pd.Series(stated, pd.Index(map(repr, names), name="file"), name="time")
    times = parse_times(column, options["time_format"], clock=options["clock"])
    meaning = f"{times.meaning} from the graphs' attribute 'time'"
    return times._replace(meaning=meaning, origin=CONTENT)
