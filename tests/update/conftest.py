import json
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker
from sdcd.cli import main, outputs


@pytest.fixture
def sdcd(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder, and return all that it printed."""
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        try:
            found = main(line.split() if isinstance(line, str) else line)
        except SystemExit as stop:
            found = stop.code
        printed = "".join(capsys.readouterr())
        assert found == status, printed
        return printed

    return call


@pytest.fixture
def no_pictures(monkeypatch):
    """The figure and the report are most of a small run's time."""
    monkeypatch.setattr(outputs, "_write_figure", lambda _, path: path.touch())
    monkeypatch.setattr(outputs, "write_html", lambda _, path: path.touch())


@pytest.fixture
def log():
    """Contacts in two teams, about 40 an hour for 8 hours. Two people join late."""
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(8 * 3600, size=320))
    rows = []
    for second in seconds:
        team = rng.choice(["a", "b"])
        one, other = rng.choice(5 + (second > 5 * 3600), 2, replace=False)
        rows.append((f"{team}{one}", f"{team}{other}", second))
    table = pd.DataFrame(rows, columns=["source", "target", "time"])
    return table.assign(time=pd.Timestamp("2024-03-13") + pd.to_timedelta(table["time"], "s"))


@pytest.fixture
def days():
    """Every pair within two teams of six, on each of these days of March."""

    def table(*numbers, teams="ab"):
        pairs = [(f"{x}{i}", f"{x}{j}") for x in teams for i, j in combinations(range(6), 2)]
        rows = [(*pair, f"2024-03-{day:02}") for day in numbers for pair in pairs]
        return pd.DataFrame(rows, columns=["source", "target", "time"])

    return table


@pytest.fixture
def feed(sdcd):
    """Track the first table or text, update with the others in turn, and return all printed."""

    def run(pieces, flags="--window day", last_flags=""):
        printed = ""
        for at, piece in enumerate(pieces):
            text = piece if isinstance(piece, str) else piece.to_csv(index=False)
            Path("log.csv").write_text(text)
            update = f"update out log.csv {last_flags if at == len(pieces) - 1 else ''}"
            printed += sdcd(update if at else f"track log.csv --out out {flags}")
        return printed

    return run


@pytest.fixture
def warned():
    """The report's warnings."""
    return lambda: " ".join(json.loads(Path("out/track.json").read_text())["warnings"])


@pytest.fixture
def counted():
    """The weight of every (time, view, source, target) in a network or in a folder's tracker."""

    def count(network="out"):
        if isinstance(network, str):
            network = CommunityTracker.load(Path(network, "tracker.sdcd"))._network
        times = network.times.astype("M8[us]") if network.times.dtype.kind == "M" else network.times
        weights = Counter()
        for time, views in zip(times.tolist(), network.views, strict=True):
            for view, matrix in enumerate(views):
                for (i, j), weight in matrix.todok().items():
                    weights[time, view, network.nodes[i], network.column_nodes[j]] = round(
                        weight, 6
                    )
        return weights

    return count


@pytest.fixture
def contents():
    return lambda folder="out": {path.name: path.read_bytes() for path in Path(folder).iterdir()}
