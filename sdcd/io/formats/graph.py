"""What the readers of graph files return, and what they share."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from sdcd.io.limits import check_memory
from sdcd.io.tables.decoding import to_utf8

_GROWTH = 10  # a parsed graph takes this many times what a table of the same size does


class Graph(NamedTuple):
    """A graph file's content."""

    edges: pd.DataFrame  # source and target, which are ids, and then the attributes
    nodes: pd.DataFrame  # the attributes, indexed by id
    directed: bool
    time: Any = None
    spells: pd.DataFrame | None = None  # id, start and end: when the nodes exist
    dynamic: bool = False  # the edges have the columns start and end, already read
    own_snapshots: bool = False  # each distinct time is a snapshot, however many there are


def from_networkx(graph: Any) -> Graph:
    """Tabulate a networkx graph, with the file's defaults in place of missing attributes."""
    listed = list(graph.edges(data=True))
    defaults = graph.graph.get("edge_default", {})
    # In the table, NaN stands for an attribute that is missing, so a stated one becomes text.
    stated = ({k: v if v == v else "nan" for k, v in data.items()} for *_, data in listed)
    edges = pd.DataFrame([defaults | data for data in stated], index=range(len(listed)))
    edges = edges.drop(columns=["source", "target", "id"], errors="ignore")
    for at, end in enumerate(("source", "target")):
        edges.insert(at, end, pd.Series([str(edge[at]) for edge in listed], dtype=object))
    defaults = graph.graph.get("node_default", {})
    attributes = [defaults | data for _, data in graph.nodes(data=True)]
    nodes = pd.DataFrame(attributes, index=list(map(str, graph)), dtype=object)
    return Graph(edges, nodes, graph.is_directed(), graph.graph.get("time"))


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Turn whatever a parser raises into a message."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise ValueError(
            f"the {format_name} file is damaged, or uses what networkx cannot read ({cause}); "
            "save it again"
        ) from error


def to_text(data: bytes, encoding: str | None) -> str:
    """Decode a graph file that is not XML."""
    check_memory(n_characters=_GROWTH * len(data))
    return to_utf8(data, encoding).decode()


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
        with parsing(format_name):
            root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if (count := len(root.findall("graph"))) != 1:
        raise ValueError(f"the file holds {count} graphs; save each in a file of its own")
    return root
