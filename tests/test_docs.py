"""The manual's examples run, its links lead somewhere, and its lists match the code."""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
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


def api_sections():
    """The text of docs/api.md under each heading that is a module's name."""
    return dict(re.findall(r"(?ms)^## `([\w.]+)`\n(.*?)(?=^## |\Z)", read("docs/api.md")))


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=page_id)
def test_the_python_blocks_run(page, tmp_path):
    script, folder = tmp_path / f"{page.name}.py", tmp_path / "empty"
    script.write_text(script_of(page), encoding="utf-8")
    folder.mkdir()
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", modules_with(">>> "))
def test_the_docstring_examples_run(name):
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


def test_the_api_page_lists_exactly_the_public_names():
    listed = {
        module: sorted(re.findall(r"(?m)^\| `(\w+)", text.partition("\n### ")[0]))
        for module, text in api_sections().items()
    }
    public = {name: sorted(import_module(name).__all__) for name in modules_with("\n__all__ = ")}
    # These only gather names for sdcd itself, or for the harness.
    for internal in ("sdcd.io", "sdcd.cli", "sdcd.network", "sdcd.experiments.baselines"):
        public.pop(internal, None)
    assert listed == public


def test_the_api_page_gives_the_real_arguments():
    rows = [
        (module, name, arguments)
        for module, text in api_sections().items()
        for name, arguments in re.findall(r"(?m)^\| `(\w+)\((.*?)\)`", text.partition("\n### ")[0])
    ]
    assert rows
    for module, name, arguments in rows:
        listed = eval(f"lambda {arguments}: None")
        real = getattr(import_module(module), name)
        assert parameters_of(listed) == parameters_of(real), name


def parameters_of(function):
    return [(each.name, each.kind) for each in inspect.signature(function).parameters.values()]


def test_the_api_page_gives_the_trackers_parameters_and_attributes():
    text = api_sections()["sdcd"].partition("### CommunityTracker")[2].partition("\n### ")[0]
    defaults = re.findall(r"(?m)^\| `(\w*[a-z])` \| `(.+?)` \|", text)
    tracker = sdcd.CommunityTracker()
    assert {name: eval(value) for name, value in defaults} == tracker.get_params()
    tracker.set_params(n_communities=2).fit([np.kron(np.eye(2), np.ones((3, 3)))])
    fitted = {name for name in dir(tracker) if re.fullmatch(r"[a-z]\w*_", name)}
    assert set(re.findall(r"`(\w+_)`", text)) == fitted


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
