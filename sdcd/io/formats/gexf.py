"""GEXF 1.1 to 1.3, static or dynamic.

networkx knows neither timestamps, open bounds, dateTime nor Gephi's changing weights. So the tree
is first rewritten into what it does know: spells, with every time and value as text.
"""

import io
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from sdcd.io.formats.graph import Graph, from_networkx, parsing, to_tree
from sdcd.io.formats.spells import CHANGING, OPEN, with_spells

_NAMESPACE = "http://www.gexf.net/1.2draft"
_TIMED = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_INTERVAL = re.compile(r"([\[(])\s*([^,\[(]+?)\s*,\s*([^\])]+?)\s*([\])])")


def read(data: bytes, options: Mapping[str, Any]) -> Graph:
    """Read the graph, with a row for each stretch of time in which an edge has one weight."""
    root = to_tree(data, "GEXF", options["encoding"])
    (element,) = root.findall("graph")
    numeric = element.get("timeformat", "").lower() in ("integer", "long", "float", "double")
    own_snapshots = root.findtext("meta/creator", "").startswith("sdcd")
    slice_time = element.get("timestamp") if element.get("mode") == "slice" else None
    weight = _rewrite_attributes(element, options["weight"])
    _rewrite_directions(element)
    for item in (*element.iter("node"), *element.iter("edge")):
        _rewrite_times(item)
    element.set("timeformat", "date")
    root.attrib = {"xmlns": _NAMESPACE, "version": "1.2"}
    with parsing("GEXF"):
        graph = from_networkx(nx.read_gexf(io.BytesIO(ElementTree.tostring(root))))
    graph = graph._replace(time=slice_time, own_snapshots=own_snapshots)
    return with_spells(graph, weight, options["time_format"] or ("number" if numeric else None))


def _rewrite_attributes(graph: Element, wanted: Any) -> str:
    """Keep apart the values of the weight that have times, drop other such values; name it."""
    weight = str(wanted or "weight")
    for kind in ("node", "edge"):
        titles = {}
        blocks = graph.findall(f"attributes[@class='{kind}']")
        for block in blocks:
            block.set("mode", "static")
            for attribute in block.findall("attribute"):
                title = attribute.get("title") or attribute.get("id", "")
                titles[attribute.get("id")] = title = weight if title.lower() == weight else title
                attribute.attrib.update(id=f"_{attribute.get('id')}", title=title, type="string")
        if kind == "edge":
            changing = ElementTree.SubElement(graph, "attributes", {"class": kind}, mode="dynamic")
            ElementTree.SubElement(
                changing, "attribute", id=CHANGING, title=CHANGING, type="string"
            )
        for values in graph.iterfind(f".//{kind}/attvalues"):
            kept = []
            for value in values:
                key = value.get("for") or value.get("id")
                if bounds := list(_bounds(value)):
                    if kind == "edge" and titles.get(key, key) == weight and wanted != "":
                        own = {"for": CHANGING, "value": value.get("value", "")}
                        kept += [Element("attvalue", own | each) for each in bounds]
                elif key in titles or key == "weight":
                    value.set("for", f"_{key}" if key in titles else "weight")
                    kept.append(value)
            values[:] = kept
    return weight


def _rewrite_directions(graph: Element) -> None:
    """In a graph that mixes them, an undirected edge runs both ways."""
    default, edges = graph.get("defaultedgetype", "undirected"), list(graph.iter("edge"))
    kinds = [edge.attrib.pop("type", default) for edge in edges]
    directed = "directed" in kinds
    graph.set("defaultedgetype", "directed" if directed else "undirected")
    for edge, kind in zip(edges, kinds, strict=True):
        edge.attrib.pop("id", None)  # networkx would keep one edge of those that share an id
        if directed and kind != "directed" and edge.get("source") != edge.get("target"):
            edge.set("type", "mutual")


def _rewrite_times(item: Element) -> None:
    spells = [*item.iterfind("spells/spell"), *item.iterfind("slices/slice")]
    bounds = [each for spell in spells or [item] for each in _bounds(spell)]
    for key in _TIMED:
        item.attrib.pop(key, None)
    item[:] = [child for child in item if child.tag in ("attvalues", "nodes")]
    if bounds:
        ElementTree.SubElement(item, "spells").extend(Element("spell", each) for each in bounds)


def _bounds(element: Element) -> Iterator[dict[str, str]]:
    """Yield the start and end of each of an element's intervals; the empty string for no bound."""
    if not any(key in element.attrib for key in _TIMED):
        return
    stamps = element.get("timestamp") or element.get("timestamps", "").strip("<[]> ")
    if stamps:
        yield from ({"start": x.strip(), "end": x.strip()} for x in stamps.split(","))
    elif listed := _INTERVAL.findall(element.get("intervals", "")):
        for opening, start, end, closing in listed:
            yield {"start": _bound(start, opening == "("), "end": _bound(end, closing == ")")}
    else:
        bounds = {}
        for key in ("start", "end"):
            other = element.get(f"{key}open", "false")  # a time or, from some programs, a flag
            text = element.get(key, "") if other in ("true", "false") else other
            bounds[key] = _bound(text, other != "false")
        yield bounds


def _bound(text: str, is_open: bool) -> str:
    text = text.strip()
    return "" if text.lower().lstrip("+-") in ("", "inf", "infinity") else OPEN * is_open + text
