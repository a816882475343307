"""GEXF 1.1 to 1.3, static or dynamic.

It is read here, since networkx knows neither timestamps, open bounds nor changing weights.
"""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from sdcd.io.formats.graph import Edge, Graph, by_edge, tabulate, to_tree
from sdcd.io.tables.names import plain, role_of
from sdcd.io.times.spells import CHANGES, END, ENDLESS, SPELLS, START, Spell, unfold
from sdcd.io.times.timesets import parse_set
from sdcd.warning import option, warn

_IN_TAG = {"node": ("label",), "edge": ("label", "weight", "kind")}


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the graph, with a row for each stretch of time in which an edge has one weight."""
    root = to_tree(data, "GEXF", options["encoding"])
    (element,) = root.findall("graph")
    node_attributes = _Attributes(element, "node", None)
    nodes, lives = {}, {}
    for node in element.iter("node"):
        nodes[node.get("id", "")] = node_attributes.values(node)[0]
        lives[node.get("id", "")] = _spells(node)
    edges, weight = _edges(element, options)
    is_own = root.findtext("meta/creator", "").startswith("sdcd")
    graph = tabulate(nodes, edges)._replace(time=_slice_time(element), own_snapshots=is_own)
    if not edges:
        return graph

    if is_own and element.get("timeformat") in ("integer", "double"):  # to_gexf marks its dates
        options = {**options, "time_format": options["time_format"] or "number"}
    lives = {node: lives.get(node, []) for node in graph.nodes.index}
    unfolded = unfold(by_edge(graph.edges), "start or end", weight, options, lives)
    if unfolded is None:
        return graph._replace(edges=graph.edges.drop(columns=[SPELLS, CHANGES]))
    rows = unfolded.edges.drop(columns=["start", "end", ENDLESS], errors="ignore")
    return graph._replace(
        edges=rows.rename(columns={START: "start", END: "end"}),
        spells=unfolded.lives if any(lives.values()) else None,
        read_as=unfolded.times,
    )


class _Attributes:
    """The attributes that a file declares for its nodes or its edges."""

    def __init__(self, graph: Element, owner: str, wanted_weight: Any) -> None:
        self.in_tag = _IN_TAG[owner]
        self.titles: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        for attribute in graph.iterfind(f"attributes[@class='{owner}']/attribute"):
            id_ = attribute.get("id", "")
            title = attribute.get("title") or id_
            # Gephi translates the weight's title, and keeps its id.
            is_weight = "weight" in (id_.lower(), plain(title))
            if wanted_weight and plain(title) == plain(wanted_weight) != "weight":
                title = str(wanted_weight)
            elif is_weight:
                title = "weight"
            self.titles[id_] = title
            if default := attribute.findtext("default", "").strip():
                self.defaults[title] = default

    def values(self, item: Element) -> tuple[dict[str, Any], dict[str, list[Spell]]]:
        """Return a node's or edge's lasting values, and those that have times."""
        lasting = self.defaults | {
            key: item.attrib[key] for key in self.in_tag if key in item.attrib
        }
        changing: dict[str, list[Spell]] = {}
        for attvalue in item.iterfind("attvalues/attvalue"):
            key, value = attvalue.get("for") or attvalue.get("id", ""), attvalue.get("value", "")
            title = self.titles.get(key, key)
            if spells := _bounds(attvalue):
                changing.setdefault(title, []).extend(x._replace(value=value) for x in spells)
            elif title != "label" or "label" not in item.attrib:
                lasting[title] = value
        return lasting, changing


def _edges(graph: Element, options: Mapping[str, Any]) -> tuple[list[Edge], str]:
    """Return the edges, and the name of the one attribute whose changes they keep."""
    wanted = options["weight"]
    attributes = _Attributes(graph, "edge", wanted)
    weight = "weight" if plain(wanted or "weight") == "weight" else str(wanted)
    default = graph.get("defaultedgetype", "undirected")
    edges, ignored = [], set[str]()
    for edge in graph.iter("edge"):
        lasting, changing = attributes.values(edge)
        changes = changing.pop(weight, [])
        lasting |= {SPELLS: _spells(edge), CHANGES: [] if wanted == "" else changes}
        directed = edge.get("type", default).lower() == "directed"
        edges.append(Edge(edge.get("source", ""), edge.get("target", ""), lasting, directed))
        ignored.update(changing)
    named = [plain(options[role]) for role in ("time", "end", "sign", "view") if options[role]]
    for title in sorted(ignored - {"weight"}):
        if role_of(title) or plain(title) in named:
            warn(
                f"the changing values of the edges' attribute {title!r} were not read; only a "
                f"weight may change, so if it is the weight, pass {option('weight', title)}"
            )
    return edges, weight


def _slice_time(graph: Element) -> str | None:
    """A slice is a snapshot, and one that spans an interval is timed by its start."""
    if graph.get("mode", "").lower() != "slice":
        return None
    return graph.get("timestamp") or graph.get("start") or graph.get("end")


def _spells(item: Element) -> list[Spell]:
    listed = [*item.iterfind("spells/spell"), *item.iterfind("slices/slice")]
    return [spell for each in listed for spell in _bounds(each) or [Spell("", "")]] or _bounds(item)


def _bounds(element: Element) -> list[Spell]:
    """Return the intervals that an element's tag states, in any of GEXF's ways."""
    if stamp := element.get("timestamp", "").strip():
        return [Spell(stamp, stamp)]
    if stamps := element.get("timestamps"):
        return parse_set(stamps if "<" in stamps or "[" in stamps else f"[{stamps}]", True)
    if intervals := element.get("intervals"):
        return parse_set(intervals, False)
    (start, open_start), (end, open_end) = _bound(element, "start"), _bound(element, "end")
    return [Spell(start, end, open_start, open_end)] if start or end else []


def _bound(element: Element, key: str) -> tuple[str, bool]:
    opened = element.get(f"{key}open", "false")  # a time or, from some programs, a flag
    text = element.get(key, "") if opened in ("true", "false") else opened
    return text.strip(), opened != "false"
