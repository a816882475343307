"""What users stored with the first release opens whole. Never regenerate release_0_1/."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sdcd
from sdcd.experiments.entry import main

STORED = Path(__file__).parent / "release_0_1"


def unpickle(name):
    return pickle.loads((STORED / "pickles" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["default", "geodesic", "method_record", "coclustering"])
def test_a_pickled_tracker_gives_its_table_and_fits_again(name):
    tracker = unpickle(name)
    stored = pd.read_csv(STORED / "pickles" / "labels.csv", index_col="tracker").loc[name]
    pd.testing.assert_frame_equal(
        tracker.to_frame(), stored.reset_index(drop=True), check_dtype=False
    )
    assert tracker.fit(unpickle("labelled").network).labels_.shape == (3, 12)


def test_pickled_records_are_whole():
    assert unpickle("geodesic").events_ == unpickle("events") != []
    assert unpickle("geodesic").geodesic_(0.5).shape == (12, 2)
    assert unpickle("check").trajectory.shape == (3, 2)
    data = unpickle("labelled")
    assert type(data) is sdcd.LabelledNetwork
    assert type(data.network) is sdcd.TemporalNetwork
    assert data.network.n_edges == len(pd.read_csv(STORED / "edges.csv"))


def test_a_pickle_opens_before_anything_is_imported():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).labels.shape)"
    stored = (STORED / "pickles" / "labelled.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", code], input=stored).strip() == b"(3, 12)"


def test_a_users_results_are_redrawn_and_run_again_after_the_upgrade_step(tmp_path, monkeypatch):
    """The manifest keeps the modules' former names. Only the user's YAML file needs the new."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))
    monkeypatch.setattr(sys, "path", list(sys.path))
    experiment = Path("mine/experiment/own.yaml")
    text = experiment.read_text("utf-8").replace(".custom.", ".datasets.custom.")
    experiment.write_text(text.replace(".extras.", ".running.extras."), "utf-8")
    command = ["--config-dir", "mine", "experiment=own", "n_jobs=1"]
    assert main([*command, "redraw=true"]) == 0
    assert Path("outputs/own/own.png").exists()
    assert main([*command, "out=again"]) == 0
    before, after = Path("outputs/own"), Path("again/own")
    pd.testing.assert_frame_equal(*(pd.read_csv(f / "scores.csv") for f in (before, after)))
    assert json.loads((after / "extras.json").read_bytes()) == {"default": {"times": [0, 1, 2]}}
