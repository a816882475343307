"""One HTML file that holds the results, and the script that draws them."""

import json
import os
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from string import Template

from sdcd import __version__
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.report.changes import largest_changes
from sdcd.report.overview import followed_columns, largest_communities, overview, quality
from sdcd.report.payload import pack
from sdcd.report.results import NO_EDGES, Results, Side

_LARGEST = 5
# They become one module, in this order.
_SCRIPTS = (
    *("elements", "words", "data", "paths", "state", "navigation", "export", "lists", "charts"),
    *("search", "controls", "changes", "evidence", "change-card", "node-card", "community-card"),
    *("flows", "alluvial", "turnover", "map", "compare", "communities", "misfits", "nesting"),
    *("activity", "start"),
)
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")


def write_html(results: Results, path: str | os.PathLike[str]) -> None:
    """Write the report, whole or not at all."""
    with atomic_path(expand_home(path)) as temporary:
        temporary.write_bytes(render(results))


def render(results: Results) -> bytes:
    """Return the page. Its overview is plain HTML, so that a preview without scripts shows it."""
    warnings = [*results.warnings, *[NO_EDGES] * (results.sides[0].weights is None)]
    read = (f"<dt>{escape(key)}</dt><dd>{escape(text)}</dd>" for key, text in results.read.items())
    title = f"Communities in {results.source or 'the network'}"
    parts = {
        "title": escape(title),
        "overview": "".join(map(_overview, results.sides)),
        "warnings": _warnings(warnings),
        "all_clear": "" if warnings else "<p>There were no warnings.</p>",
        "read": "".join(read),
        "version": __version__,
        # Base 64 throughout, so no name can end the script element.
        "data": json.dumps([pack(side) for side in results.sides]),
        "style": _asset("report.css"),
        "script": "\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    }
    template = Template(_asset("report.html"))

    # The page states its own size, to which that statement adds too little to matter.
    size = sum(len(x.encode("utf-8", "replace")) for x in (template.template, *parts.values()))
    page = template.substitute(parts, size=f"{max(size / 1e6, 0.1):.1f} MB")
    return page.encode("utf-8", "backslashreplace")


def render_overview(results: Results) -> str:
    """Return the overview alone, for a notebook, without the refits that weigh the events."""
    sides = "".join(_overview(side, weighed=False) for side in results.sides)
    warnings = _warnings(list(results.warnings))
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{sides}{warnings}</div>'


def _overview(side: Side, weighed: bool = True) -> str:
    paragraphs = overview(side, weighed)
    if scores := quality(side):
        paragraphs.insert(1, f"Quality: {scores}.")
    whose = "" if side.noun == "node" else f" of {side.noun}s"
    lists = {
        "The communities follow these columns (0 is chance, 1 is fully):": followed_columns(side),
        f"The largest communities{whose}, with their most central members in brackets:": (
            largest_communities(side, _LARGEST)
        ),
        "The largest changes:": largest_changes(side, _LARGEST) if weighed else [],
    }
    listed = (f"<p>{title}</p><ul>{_each('li', x)}</ul>" for title, x in lists.items() if x)
    return _each("p", paragraphs) + "".join(listed)


def _warnings(warnings: list[str]) -> str:
    if not warnings:
        return ""
    return f'<div class="warnings"><h2>Warnings</h2><ul>{_each("li", warnings)}</ul></div>'


def _each(tag: str, texts: Iterable[str]) -> str:
    marked = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    return _DATE.sub(r'<span class="unbroken">\g<0></span>', marked)


def _asset(name: str) -> str:
    return files("sdcd.report").joinpath("page", name).read_text(encoding="utf-8")
