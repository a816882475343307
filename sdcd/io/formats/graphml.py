"""GraphML. It is read here, since networkx drops edges that share an id or an attribute ``key``."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from sdcd.io.formats.graph import Edge, Graph, tabulate, to_tree

_STRUCTURE = ("id", "source", "target", "directed", "sourceport", "targetport")


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the file's one graph. Every value stays text, as in a table."""
    root = to_tree(data, "GraphML", options["encoding"])
    if root.find("graph//graph") is not None or root.find("graph/hyperedge") is not None:
        raise ValueError(
            "nested graphs and hyperedges in GraphML are not read; flatten the graph, or save "
            "groups as a table of node, group and time"
        )
    (graph,) = root.findall("graph")
    node_keys, edge_keys, graph_keys = (_Keys(root, owner) for owner in ("node", "edge", "graph"))
    nodes = {node.get("id", ""): node_keys.values(node) for node in graph.iterfind("node")}
    default = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = [
        Edge(
            edge.get("source", ""),
            edge.get("target", ""),
            edge_keys.values(edge),
            edge.get("directed", default).lower() in ("true", "1"),
        )
        for edge in graph.iterfind("edge")
    ]
    return tabulate(nodes, edges)._replace(time=graph_keys.values(graph).get("time") or None)


class _Keys:
    """The attributes that a file declares for its nodes, its edges or its graph."""

    def __init__(self, root: Element, owner: str) -> None:
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        for key in root.iter("key"):
            id_ = key.get("id", "")
            name = key.get("attr.name") or id_
            if key.get("for", "all") not in (owner, "all"):
                self.names.setdefault(id_, name)  # some programs use a key out of its place
                continue
            self.names[id_] = name
            if default := key.findtext("default", "").strip():
                self.defaults[name] = default

    def values(self, element: Element) -> dict[str, str]:
        """Return an element's attributes, with those that programs put into its tag."""
        in_tag = {key: text for key, text in element.items() if key not in _STRUCTURE}
        values = self.defaults | in_tag
        for data in element.iterfind("data"):
            key = data.get("key", "")
            if len(data) == 0:
                values[self.names.get(key, key)] = (data.text or "").strip()
            elif label := _drawn_label(data):
                values.setdefault("label", label)
        return values


def _drawn_label(data: Element) -> str | None:
    """YEd keeps a label only in the drawing of its node or edge."""
    labels = (x for x in data.iter() if x.tag in ("NodeLabel", "EdgeLabel"))
    return next(filter(None, ((label.text or "").strip() for label in labels)), None)
