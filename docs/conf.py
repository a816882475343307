"""Sphinx's settings. The site's source is the repository's root, so links work in both."""

import inspect
import pkgutil
import re
from typing import Any

from pygments.lexers import TextLexer

import sdcd

NAVIGATION = {
    "Learn": "tutorial gallery series alert fields add-a-method",
    "Use": "your-data results default-tracker events live updating methods performance api",
    "Compare": "leaderboard ../results/README ../results/leaderboard/leaderboard generators "
    "experiments extending clusters",
    "The paper": "reproducing ../results/claims ../results/scaling/scaling departures",
    "Develop": "architecture ablation ../CONTRIBUTING",
}
RECORDS = (
    "sdcd.cohort.fit.Cohort",
    "sdcd.history.events.Event",
    "sdcd.grassmann.geodesic.Geodesic",
    "sdcd.grassmann.diagnostic.GeodesicCheck",
)

project = "sdcd"
release = sdcd.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "results/**.md"]
exclude_patterns = [".*", "outputs", "multirun", "site"]  # only to save searching them
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: quotes in parameters' types are Python's

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]  # a line may name several
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sdcd {release}"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # excerpts need a web server
html_use_index = False


def navigation(pages: set[str]) -> str:
    """Return the sidebar. Sphinx reports any page that it leaves out."""
    text = ""
    for caption, names in NAVIGATION.items():
        paths = [f"docs/{name}".removeprefix("docs/../") for name in names.split()]
        entries = "\n".join(path for path in paths if path in pages)
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"
    return text


def with_reference(page: str) -> str:
    """Append the docstring of each name in the API page's table, and link the table to them."""
    rows = re.findall(r"(?m)^\| `(sdcd[\w.]*)` \| (.+) \|$", page)
    listed = {owner: re.findall(r"`(\w+)`", cell) for owner, cell in rows}
    homes: dict[Any, str] = {}  # a name that two modules export is described once
    reference = ""
    for owner, cell in rows:
        is_module = inspect.ismodule(pkgutil.resolve_name(owner))
        if is_module:
            reference += f"\n## `{owner}`\n"
        links = []
        for name in listed[owner]:
            path = f"{owner}.{name}"
            target = homes.setdefault(pkgutil.resolve_name(path), path)
            links.append(f"[`{name}`](#{target})")
            if is_module and target == path:
                reference += entry(path, listed.get(path, []))
        page = page.replace(cell, ", ".join(links))
    records = "".join(entry(path, []) for path in RECORDS)
    return f"{page}{reference}\n## Returned records\n{records}"


def entry(path: str, members: list[str]) -> str:
    """Return the directive that draws one function or class from its docstring."""
    kind = "class" if inspect.isclass(pkgutil.resolve_name(path)) else "function"
    options = f"   :members: {', '.join(members)}\n" if members else ""
    return f"\n```{{eval-rst}}\n.. auto{kind}:: {path}\n{options}```\n"


def extend_page(app: Any, name: str, source: list[str]) -> None:
    """Add what only the site has, so that the pages stay plain Markdown."""
    if name == root_doc:
        source[0] += navigation(app.env.found_docs)
    elif name == "docs/api":
        source[0] = with_reference(source[0])
    elif name == "results/leaderboard/leaderboard":  # not to be mistaken for the manual's page
        source[0] = source[0].replace("# Leaderboard", "# The leaderboard's tables", 1)
    elif name == "results/scaling/scaling":  # a bare table
        source[0] = f"# The scaling table\n\n{source[0]}"


def escape_formulas(app: Any, what: str, name: str, obj: Any, options: Any, lines: list) -> None:
    """Keep reStructuredText from reading a norm, |M|, or a name such as labels_ as markup."""
    for number, line in enumerate(lines):
        if line.strip() == "Examples":
            break
        lines[number] = re.sub(r"\||(?<=\w)_(?![\w`])", r"\\\g<0>", line)


def setup(app: Any) -> None:
    """Register the two hooks; the second runs before napoleon's."""
    app.add_lexer("mermaid", TextLexer)  # drawing it would take a script from the network
    app.connect("source-read", extend_page)
    app.connect("autodoc-process-docstring", escape_formulas, priority=400)
