"""What the readers of graph files return, and what they share."""

from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from sdcd.io.damage import unless_damaged
from sdcd.io.limits import check_memory
from sdcd.io.tables.decoding import to_utf8
from sdcd.io.tables.delimited import with_plain_lines
from sdcd.io.times.parsing import Times

_GROWTH = 10  # a parsed graph takes this many times what a table of the same size does


class Graph(NamedTuple):
    """A graph file's content."""

    edges: pd.DataFrame  # source and target, which are ids, and then the attributes
    nodes: pd.DataFrame  # the attributes, indexed by id
    directed: bool
    time: Any = None
    spells: pd.DataFrame | None = None  # id, start and end: when the nodes exist
    read_as: Times | None = None  # set if the edges have the columns start and end, already read
    own_snapshots: bool = False  # each distinct time is a snapshot, however many there are

    @property
    def dynamic(self) -> bool:
        """Whether the file gives its edges spells."""
        return self.read_as is not None

    @property
    def dated(self) -> bool:
        """Whether those spells are between dates."""
        return self.read_as is not None and self.read_as.values.dtype.kind == "M"


class Edge(NamedTuple):
    """An edge as a file lists it."""

    source: str
    target: str
    attributes: dict[str, Any]
    directed: bool


def tabulate(nodes: dict[str, dict[str, Any]], edges: list[Edge]) -> Graph:
    """Build the tables. Beside directed edges, an undirected one runs both ways."""
    directed = any(edge.directed for edge in edges)
    if directed:
        mutual = [edge for edge in edges if not edge.directed and edge.source != edge.target]
        edges = edges + [Edge(x.target, x.source, x.attributes, True) for x in mutual]
    table = pd.DataFrame([edge.attributes for edge in edges], range(len(edges)), dtype=object)
    table = table.drop(columns=["source", "target", "id"], errors="ignore")
    table.insert(0, "source", pd.Series([edge.source for edge in edges], dtype=object))
    table.insert(1, "target", pd.Series([edge.target for edge in edges], dtype=object))
    unlisted = (end for edge in edges for end in edge[:2] if end not in nodes)
    nodes = nodes | {node: {} for node in unlisted}
    nodes.pop("", None)  # an edge that lacks an end is a bad row, and makes no node
    return Graph(table, pd.DataFrame(list(nodes.values()), list(nodes), dtype=object), directed)


def from_networkx(graph: Any) -> Graph:
    """Tabulate a networkx graph."""
    edges = []
    for source, target, attributes in graph.edges(data=True):
        # In the table, NaN stands for an attribute that is missing, so a stated one becomes text.
        stated = {key: value if value == value else "nan" for key, value in attributes.items()}
        edges.append(Edge(str(source), str(target), stated, graph.is_directed()))
    nodes = {str(node): attributes for node, attributes in graph.nodes(data=True)}
    found = tabulate(nodes, edges)
    return found._replace(edges=found.edges.infer_objects(), time=graph.graph.get("time"))


def by_edge(edges: pd.DataFrame) -> pd.DataFrame:
    """Index the edges by their ends, by which messages name them."""
    places = [repr(pair) for pair in zip(edges["source"], edges["target"], strict=True)]
    return edges.set_axis(pd.Index(places, name="edge", dtype=object))


def to_text(data: bytes, encoding: str | None) -> str:
    """Decode a graph file that is not XML."""
    check_memory(n_characters=_GROWTH * len(data))
    return with_plain_lines(to_utf8(data, encoding)).decode()


def to_tree(data: bytes, format_name: str, encoding: str | None) -> ElementTree.Element:
    """Parse XML, and strip the namespaces, which differ from one program to the next."""
    check_memory(n_characters=_GROWTH * len(data))
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise ValueError("the file defines XML entities, which can grow without limit; remove them")
    root = None
    if encoding is None:
        # An editor may have changed the encoding, and not its declaration.
        with suppress(ElementTree.ParseError, ValueError, LookupError):
            root = ElementTree.fromstring(data)
    if root is None:
        text = to_text(data, encoding).lstrip()
        with unless_damaged(f"{format_name} file"):
            root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if (count := len(root.findall("graph"))) != 1:
        raise ValueError(f"the file holds {count} graphs; save each in a file of its own")
    return root
