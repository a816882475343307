"""Build the manual as a site that works offline. A broken link or anchor fails the build."""

import argparse
import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
LESSONS = ("tutorial.md", "add-a-method.md", "gallery.md", "series.md", "alert.md", "fields.md")
# A block of code, and the block of text right after it that shows what it prints.
STEP = re.compile(
    r"^```(?P<language>python|sh|yaml)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<shown>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
REMOTE = re.compile(
    r"""(?:\bsrc=|<link [^>]*\bhref=|url\(|@import )["']?((?:https?:)?//[^"') ]+)"""
)


def build(source: Path, site: Path) -> bool:
    """Build the pages under ``source`` afresh, and say whether that went without a fault."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning"]
        command += ["--conf-dir", ROOT / "docs", "--doctree-dir", scratch, source, site]
        if subprocess.run(command).returncode:
            return False
    shutil.copyfile(site / "README.html", site / "index.html")
    is_offline = True
    for path in [*site.rglob("*.html"), *site.rglob("*.css")]:
        for address in REMOTE.findall(path.read_text(encoding="utf-8")):
            print(f"{path} loads {address} from the network", file=sys.stderr)
            is_offline = False
    return is_offline


def follow(page: Path) -> tuple[dict[str, Any], str]:
    """Do what a lesson says, in the current folder.

    A block that starts with a comment such as ``# mine/x.py`` is saved under that name. Return the
    Python variables, and the page with the output of this run in place of what it shows.
    """
    variables: dict[str, Any] = {"__name__": "lesson"}
    text = page.read_text(encoding="utf-8")

    def take(step: re.Match[str]) -> str:
        code, printed = step["code"], ""
        if name := re.match(r"# (\S+\.(?:py|yaml))\n", code):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(code, encoding="utf-8")
        if step["language"] == "sh":
            printed = _run_shell(code)
        elif step["language"] == "python":
            # With these, a traceback gives the page's own line numbers.
            blank_lines = "\n" * text.count("\n", 0, step.start("code"))
            with contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(compile(blank_lines + code, page, "exec"), variables)
            printed = stream.getvalue()
        if step["shown"] is None:
            return step[0]
        lines = "".join(line.rstrip() + "\n" for line in printed.splitlines())
        return text[step.start() : step.start("shown")] + lines + "```\n"

    return variables, STEP.sub(take, text)


def _run_shell(code: str) -> str:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command, environment = ["bash", "-e", "-c", code], os.environ | {"PATH": path}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout


def pictures_of(text: str) -> list[str]:
    """Return the file names of the pictures that a lesson shows."""
    return re.findall(r"\]\(pictures/([^)]+)\)", text)


def refresh(page: Path) -> None:
    """Run a lesson, and store its output in the page and its pictures beside it."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _, text = follow(page)
        page.write_text(text, encoding="utf-8")
        for name in pictures_of(text):
            (drawn,) = Path().rglob(name)
            # A palette makes the file a third of the size.
            picture = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
            picture.save(page.parent / "pictures" / name, optimize=True)


def main() -> None:
    """Build the site, and exit with a message if that fails."""
    parser = argparse.ArgumentParser(prog="scripts/docs", description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "site", help="default: site/")
    parser.add_argument(
        "--refresh",
        action="store_true",
        help="first run the tutorials and the gallery, and renew their output and pictures",
    )
    arguments = parser.parse_args()
    if arguments.refresh:
        for name in LESSONS:
            refresh(ROOT / "docs" / name)
    if not build(ROOT, arguments.out):
        sys.exit("The manual has the faults above")
    print(f"Open {arguments.out / 'index.html'}")


if __name__ == "__main__":
    main()
