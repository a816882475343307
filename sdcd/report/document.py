"""One HTML file that holds the results, the charting library and our script."""

import json
import os
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from string import Template

from plotly.offline import get_plotlyjs

from sdcd import __version__
from sdcd.io.atomic import atomic_path
from sdcd.io.paths import expand_home
from sdcd.report.events import largest_changes
from sdcd.report.overview import largest_communities, overview
from sdcd.report.payload import pack
from sdcd.report.results import NO_EDGES, Results, Side

_LARGEST = 5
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
        "read": "".join(read),
        "version": __version__,
        # Base 64 throughout, so no name can end the script element.
        "data": json.dumps([pack(side) for side in results.sides]),
        "style": _asset("report.css"),
        "script": _asset("report.js"),
        "plotly": get_plotlyjs(),
    }
    template = Template(_asset("report.html"))

    def fill(size: int) -> bytes:
        page = template.substitute(parts, size=f"{size / 1e6:.1f} MB")
        return page.encode("utf-8", "backslashreplace")

    return fill(len(fill(0)))


def _overview(side: Side) -> str:
    largest, changes = largest_communities(side, _LARGEST), largest_changes(side, _LARGEST)
    which = "changes" if side.confidence is None else "sure changes"
    return (
        _each("p", overview(side))
        + (f"<p>The largest {which}:</p><ul>{_each('li', changes)}</ul>" if changes else "")
        + f"<p>The largest communities{f' of {side.noun}s' * (side.noun != 'node')}, "
        + f"with their most central members in brackets:</p><ul>{_each('li', largest)}</ul>"
    )


def _warnings(warnings: list[str]) -> str:
    if not warnings:
        return "<p>There were no warnings.</p>"
    return f'<div class="warnings"><h2>Warnings</h2><ul>{_each("li", warnings)}</ul></div>'


def _each(tag: str, texts: Iterable[str]) -> str:
    marked = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    return _DATE.sub(r'<span class="unbroken">\g<0></span>', marked)


def _asset(name: str) -> str:
    return files("sdcd.report").joinpath("page", name).read_text(encoding="utf-8")
