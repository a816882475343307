"""The manual's examples run, its links lead somewhere, and its lists match the code."""

import doctest
import inspect
import pkgutil
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import sdcd
from sdcd.cli import main
from sdcd.methods.registry import _BUILT_IN

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("results/*.md")])
SOURCES = {
    ".".join(["sdcd", *path.relative_to(ROOT).with_suffix("").parts])
    .replace("sdcd.sdcd", "sdcd")
    .removesuffix(".__init__"): path
    for folder in ("sdcd", "generators", "experiments")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
# See test_lessons.py.
LESSONS = ("tutorial.md", "add-a-method.md", "gallery.md", "series.md", "alert.md", "fields.md")
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def script_of(page):
    """The page's Python blocks, each line at its own number so that tracebacks point to it."""
    text, script = read(page), ""
    for block in FENCE.finditer(text):
        indent, language, code = block.groups()
        if language == "python":
            script += "\n" * (text.count("\n", 0, block.start(3)) - script.count("\n"))
            script += re.sub(f"(?m)^{indent}", "", code)
    return script


def anchors(page):
    headings = re.findall(r"(?m)^#+ +(.+)", FENCE.sub("", read(page)))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def modules_with(text):
    return [name for name, path in SOURCES.items() if text in read(path)]


def documented_names():
    """The table in docs/api.md: the names in each module or class."""
    rows = re.findall(r"(?m)^\| `(sdcd[\w.]*)` \| (.+) \|$", read("docs/api.md"))
    return {owner: sorted(re.findall(r"`(\w+)`", names)) for owner, names in rows}


def modules_with_examples():
    """Those of datasets that must be downloaded are all skipped, and so are left out."""
    runs = re.compile(r">>> (?!.*\+SKIP)")
    return [name for name, path in SOURCES.items() if runs.search(read(path))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if script_of(page) and page.name not in LESSONS], ids=page_id
)
def test_the_python_blocks_run(page, tmp_path, fork_python):
    script, folder = tmp_path / f"{page.name}.py", tmp_path / "empty"
    script.write_text(script_of(page), encoding="utf-8")
    folder.mkdir()
    process = fork_python(script, cwd=folder)
    output = process.finish()
    assert process.returncode == 0, output


@pytest.mark.parametrize("name", modules_with_examples())
def test_the_docstring_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sdcd.methods.registry._REGISTRY", dict(_BUILT_IN))  # an example adds one
    failed, attempted = doctest.testmod(import_module(name))
    assert attempted > 0
    assert failed == 0


def test_the_readmes_track_line_runs_as_written(tmp_path, monkeypatch):
    lines = re.findall(r"\bsdcd (track examples/[^`\n]+)", read("README.md"))
    assert lines, "the README has no line `sdcd track examples/...`"
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in lines:
        assert main(shlex.split(line, comments=True)) == 0
    assert list(tmp_path.rglob("labels.csv"))


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    broken = []
    for link in re.findall(r'(?:\]\(|(?:src|href)=")(?!\w+:)([^)"\s]+)', prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_links_to_every_page():
    readme = read("README.md")
    assert [page_id(p) for p in ROOT.glob("docs/*.md") if f"]({page_id(p)}" not in readme] == []


def test_the_readmes_ranks_are_the_stored_ones():
    readme = read("README.md")
    shown = dict(re.findall(r"(?m)^\| ([^|]+) \| [^|]+ \| (\d+\.\d) \|$", readme))
    stored = pd.read_csv(ROOT / "results/leaderboard/ranks.csv").query("score == 'snapshot_ami'")
    ranks = {row.name: f"{row.rank:.1f}" for row in stored.itertuples()}
    assert shown
    assert shown == {name: ranks[name] for name in shown}
    (run,) = re.findall(r"(?m)^\| leaderboard \|.*", read("results/README.md"))
    assert re.search(r"from commit (\w+)", readme)[1] in run


def test_the_api_page_lists_exactly_the_public_names():
    public = {name: sorted(import_module(name).__all__) for name in modules_with("\n__all__ = ")}
    # These only gather names for sdcd itself, or for the harness.
    for internal in ("sdcd.io", "sdcd.cli", "sdcd.network", "sdcd.experiments.baselines"):
        public.pop(internal, None)
    for name in sdcd.__all__:
        if members := public_members(getattr(sdcd, name)):
            public[f"sdcd.{name}"] = members
    assert documented_names() == public


def public_members(cls):
    """The methods and properties that sdcd defines. A trailing _ marks a fitted attribute."""
    own = [base for base in getattr(cls, "__mro__", ()) if base.__module__.startswith("sdcd.")]
    fields = getattr(cls, "__dataclass_fields__", ())
    return sorted(
        name
        for base in own
        for name, value in vars(base).items()
        if name == name.strip("_") and name not in fields
        if inspect.isfunction(value) or isinstance(value, property | classmethod | staticmethod)
    )


def test_the_trackers_docstring_gives_its_parameters_and_attributes():
    sections = re.split(r"\n\w+\n-+\n", inspect.getdoc(sdcd.CommunityTracker))
    parameters, attributes = sections[1:3]
    tracker = sdcd.CommunityTracker()
    listed = ", ".join(re.findall(r"(?m)^(\w.*?) :", parameters)).split(", ")
    assert sorted(listed) == sorted(tracker.get_params())
    tracker.set_params(n_communities=2).fit([np.kron(np.eye(2), np.ones((3, 3)))])
    fitted = {name for name in dir(tracker) if re.fullmatch(r"[a-z]\w*_", name)}
    assert set(re.findall(r"\b[a-z]\w*_\b", attributes)) == fitted


def test_the_help_and_the_configs_name_every_built_in_method(capsys):
    with pytest.raises(SystemExit):
        main(["track", "--help"])
    table = capsys.readouterr().out.partition("\nmethods:\n")[2].partition("\n\n")[0]
    families = "|".join({method.family for method in _BUILT_IN.values()})
    names = re.sub(rf"\b({families})\b|(bipartite|several).*:", "", table).split()
    assert sorted(names) == sorted([*_BUILT_IN, "general"])
    assert sorted(path.stem for path in ROOT.glob("conf/method/*.yaml")) == sorted(_BUILT_IN)


def test_the_citation_gives_the_current_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == sdcd.__version__


def test_every_public_function_has_an_example():
    paths = [f"{owner}.{name}" for owner, names in documented_names().items() for name in names]
    functions = [path for path in paths if callable(pkgutil.resolve_name(path))]
    assert "sdcd.CommunityTracker.fit" in functions
    assert [path for path in functions if ">>> " not in pkgutil.resolve_name(path).__doc__] == []
