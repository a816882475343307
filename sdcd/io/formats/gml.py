"""GML."""

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx

from sdcd.io.damage import unless_damaged
from sdcd.io.formats.graph import Graph, from_networkx, to_text

_KEY = "keyOfTheFile"


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the file's graph. Without a ``weight``, edges weigh their ``value``, as Newman's do."""
    text = to_text(data, options["encoding"])
    # networkx refuses a repeated edge unless the file announces them, and few do.
    text = re.sub(r"(?m)^[ \t]*multigraph +[01] *$", "", text)
    text = re.sub(r"(?m)^([^#\n]*\s)?graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    # Its tokens want a point in a real number: 1e-05 would be 1, and then an attribute e.
    text = re.sub(r'("[^"]*")|(?<![\w.])(\d+)(?=[eE][+-]?\d)', lambda m: m[1] or f"{m[2]}.0", text)
    # It takes an edge's attribute key for its own, which may not repeat.
    text = re.sub(r'("[^"]*")|\bkey\b', lambda m: m[1] or _KEY, text)
    with unless_damaged("GML file"):
        graph = from_networkx(nx.parse_gml(text, label=None))
    graph = graph._replace(edges=graph.edges.rename(columns={_KEY: "key"}))
    if "weight" in graph.edges or options["weight"] is not None:
        return graph
    return graph._replace(edges=graph.edges.rename(columns={"value": "weight"}))
