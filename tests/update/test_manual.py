import re
import shlex
import shutil
import subprocess
from pathlib import Path

from sdcd import read_edges
from sdcd.io.safe_text import read_csv

ROOT = Path(__file__).resolve().parents[2]


def test_the_manuals_commands_run_as_written(sdcd, counted):
    page = (ROOT / "docs/updating.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", "examples")
    for line in re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1].splitlines():
        if line.startswith("sdcd "):
            sdcd(shlex.split(line, comments=True)[1:])
        else:
            subprocess.run(line, shell=True, check=True)
    assert counted("office") == counted(read_edges("examples/contacts.csv", window="week"))
    assert {"sales", "legal"} <= set(read_csv("office/communities.csv")["name"])
