"""GraphML."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from sdcd.io.formats.graph import Graph, from_networkx, parsing, to_tree

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the file's one graph."""
    root = to_tree(data, "GraphML", options["encoding"])
    if root.find("graph//graph") is not None or root.find("graph/hyperedge") is not None:
        raise ValueError(
            "nested graphs and hyperedges in GraphML are not read; flatten the graph, or save "
            "groups as a table of node, group and time"
        )
    for key in root.iter("key"):
        key.set("attr.name", key.get("attr.name") or key.get("id", ""))
        key.set("attr.type", "string")  # so that an attribute that we do not use cannot fail
    for edge in root.iter("edge"):
        edge.attrib.pop("id", None)  # networkx would keep one edge of those that share an id
    root.set("xmlns", _NAMESPACE)
    with parsing("GraphML"):
        graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    return from_networkx(graph)
