import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from sdcd.experiments.storage.results import load_results

# Written by the first release. Never regenerate it: every later version must open it as it is.
VERSION_1 = Path(__file__).parent / "format_1"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(VERSION_1, tmp_path / "outputs" / "hierarchical_sbm"))


def test_the_first_format_opens():
    results = load_results(VERSION_1)
    stored = pd.read_csv(VERSION_1 / "summary.csv")
    pd.testing.assert_frame_equal(results.summary, stored, check_dtype=False)
    assert results.extras["clear"]["adjacency"]["n_nodes"] == 16


def test_a_figure_is_redrawn_from_stored_results_alone(run, folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert run("experiment=hierarchical_sbm", "redraw=true").status == 0
    assert (folder / "hierarchical_sbm.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "hierarchical_sbm.pdf").read_bytes().startswith(b"%PDF")
    assert {path: path.read_bytes() for path in before} == before
    assert not (folder.parent / "_units").exists()


def test_a_newer_format_is_refused(run, folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))
    assert "format version 99" in run("experiment=hierarchical_sbm", "redraw=true").err


def test_truncated_scores_are_not_drawn(run, folder):
    lines = (folder / "scores.csv").read_text().splitlines(keepends=True)
    (folder / "scores.csv").write_text("".join(lines[:5]))
    assert "has 4 of its" in run("experiment=hierarchical_sbm", "redraw=true").err
