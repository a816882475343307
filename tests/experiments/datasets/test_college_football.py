from hashlib import sha256

import numpy as np
import pandas as pd
import pytest

from sdcd.experiments.datasets import college_football, football
from sdcd.experiments.entry import main

GAMES = [
    ("2008-09-06", "A", "C", "East", "West"),  # before the first season
    ("2009-09-05", "A", "B", "East", "East"),
    ("2009-09-30 23:59", "B", "A", "East", "East"),  # a second game in one month
    ("2009-09-12", "C", "D", "West", "West"),
    ("2009-12-01", "A", "D", "East", "West"),  # after November
    ("2010-10-02", "B", "C", "West", "West"),  # B has moved
    ("2010-10-09", "A", "Guest", "East", ""),  # Guest does not play every month
    ("2010-10-16", "D", "C", "West", "West"),
]


@pytest.fixture(autouse=True)
def games(server, monkeypatch):
    table = pd.DataFrame(GAMES, columns=["timestamp", "Team1", "Team2", "Conf1", "Conf2"])
    table["timestamp"] = [int(pd.Timestamp(date).timestamp()) for date in table["timestamp"]]
    path = server.folder / "games.csv"
    table.to_csv(path, index=False)
    monkeypatch.setattr(college_football, "_URL", f"{server.url}/games.csv")
    monkeypatch.setattr(college_football, "_SHA256", sha256(path.read_bytes()).hexdigest())


def test_months_teams_and_conferences():
    network, labels = football()
    assert list(network.nodes) == ["A", "B", "C", "D"]
    assert network.times.astype("datetime64[M]").astype(str).tolist() == ["2009-09", "2010-10"]
    edges = [np.argwhere(np.triu(snapshot.toarray())).tolist() for snapshot in network]
    assert edges == [[[0, 1], [2, 3]], [[1, 2], [2, 3]]]
    assert not network.is_weighted and network.present.all()
    assert labels.tolist() == [[0, 0, 1, 1], [0, 1, 1, 1]]


def test_the_decades_keep_listed_teams_and_leave_independents_unlabelled(monkeypatch):
    monkeypatch.setattr(college_football, "_DECADES", (2009, 2010))
    monkeypatch.setattr(college_football, "_INDEPENDENT", "East")
    network, labels = college_football.football_decades()
    assert list(network.nodes) == ["A", "B", "C", "D"]
    assert network.times.tolist() == [2009, 2010]
    assert labels.tolist() == [[-1, -1, 0, 0], [-1, 0, 0, 0]]


def test_the_experiment_draws_its_figure(tmp_path):
    small = ["tracker.n_communities=2", "series=null", "baselines=[multislice_leiden]", "n_sims=1"]
    assert main(["experiment=football", *small, "n_jobs=1", f"out={tmp_path}"]) == 0
    assert (tmp_path / "football" / "football.png").exists()


def test_offline_the_experiment_is_refused_with_advice(server, tmp_path, capsys):
    server.stop()
    assert main(["experiment=football", f"out={tmp_path}"]) == 2
    assert "SDCD_DATA_DIR" in capsys.readouterr().err
