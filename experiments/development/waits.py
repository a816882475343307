"""What a user waits for, through every interface, as ratios of CPU times within one run."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter, methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np
import psutil
from matplotlib.figure import Figure

from sdcd import cli, generators
from sdcd.io import read_edges
from sdcd.network import TemporalNetwork
from sdcd.plotting import plot_trajectories
from sdcd.tracker import CommunityTracker

from ..baselines import BASELINES
from ..scaling.timing import best_seconds, pass_seconds
from .logs import draw_forum, measure_peers

Row = dict[str, Any]

_EXAMPLE = Path(__file__).parents[2] / "examples" / "contacts.csv"
_IMPORTS = "import numba, pandas, scipy.sparse, matplotlib"
_LATER_CALLS = """
import sys, sdcd
network = sdcd.read_edges(sys.argv[1])
tracker = sdcd.CommunityTracker(random_state=0).fit(network)
tracker.summary("changes"), tracker.levels_, tracker.consensus_
sdcd.CommunityTracker(random_state=0).partial_fit(network)
"""
_SUMMARIES = ("communities", "nodes", "snapshots", "changes")
_TURNS = 2  # of which the quicker counts, since the first may load modules and kernels


def waits() -> Iterator[Row]:
    """CPU time of each interface, against a yardstick from the same run."""
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        folder = Path(name)
        yield from _start_up(folder)
        yield from _small_networks(folder)
        yield from _long_series(folder)
        yield from _log(folder, n_nodes=20_000)
        yield from _calm_update()
        yield from _geodesic()


def waits_large() -> Iterator[Row]:
    """The rows of `waits` that concern a log, on one of 4 million rows."""
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        yield from _log(Path(name), n_nodes=200_000)


def _row(wait: str, on: str, seconds: float, against: str, yardstick: float) -> Row:
    ratio = seconds / yardstick
    return {"wait": wait, "on": on, "seconds": seconds, "against": against, "ratio": ratio}


def _seconds(function: Callable[[], object]) -> float:
    """Time one call, since a tracker keeps what it has computed."""
    start = process_time()
    function()
    return process_time() - start


def _tracker(n_jobs: int = 1, **parameters: Any) -> CommunityTracker:
    return CommunityTracker(random_state=0, n_jobs=n_jobs, **parameters)


def _fit_seconds(network: Any, n_jobs: int = 1, **parameters: Any) -> float:
    return best_seconds(lambda: _tracker(n_jobs, **parameters).fit(network), n_jobs)[0]


def _start_up(folder: Path) -> Iterator[Row]:
    """Time new processes, which share a cache of kernels that is empty at first."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

    def python(*arguments: object) -> float:
        command, before = [sys.executable, *map(str, arguments)], _children_seconds()
        subprocess.run(command, env=environment, capture_output=True, check=True)
        return _children_seconds() - before

    track = ("-m", "sdcd", "track", _EXAMPLE, "--out", folder / "example")
    first = python(*track)
    turns = [(python(*track), python("-c", _IMPORTS)) for _ in range(3)]
    later, imports = np.min(turns, axis=0)
    yield _row("first sdcd track", "example", first, "imports", imports)
    yield _row("later sdcd track", "example", later, "imports", imports)
    cold, warm = (python("-c", _LATER_CALLS, _EXAMPLE) for _ in range(2))
    yield _row("other calls, the first time", "example", cold, "the second time", warm)


def _children_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def _small_networks(folder: Path) -> Iterator[Row]:
    example, leiden = read_edges(_EXAMPLE), BASELINES["leiden_snapshot"]
    _tracker().partial_fit(example)  # loads the kernels and the modules
    events = dict.fromkeys(("n_births", "n_deaths", "n_merges", "n_splits"), 1)
    lfr = generators.dynamic_lfr(1000, 20, mixing=0.3, random_state=0, **events).network
    sbm = generators.dynamic_sbm(random_state=0).network
    for name, network in {"example": example, "sbm": sbm, "lfr": lfr}.items():
        fit = _fit_seconds(network)
        theirs = best_seconds(partial(leiden.detect, leiden.convert(network), 0))[0]
        yield _row("fit", name, fit, "Leiden", theirs)
        stream = min(_seconds(partial(_tracker().partial_fit, network)) for _ in range(_TURNS))
        yield _row("partial_fit of all snapshots", name, stream, "fit", fit)
    yield from _after_fit("lfr", lfr, fit, _calls(folder))


def _calls(folder: Path) -> dict[str, Callable[[CommunityTracker], object]]:
    """Return the calls that follow a fit. The events come first, and pay for the refits."""
    return {
        "summary events": methodcaller("summary", "events"),
        **{f"then summary {what}": methodcaller("summary", what) for what in _SUMMARIES},
        "then to_html": methodcaller("to_html", folder / "report.html"),
        "consensus_": attrgetter("consensus_"),
        "levels_": attrgetter("levels_"),
        "plot_trajectories": lambda tracker: plot_trajectories(tracker, Figure().subplots()),
    }


def _after_fit(
    name: str, network: TemporalNetwork, fit: float, calls: dict[str, Callable[..., object]]
) -> Iterator[Row]:
    turns = []
    for _ in range(_TURNS):
        tracker = _tracker().fit(network)
        turns.append([_seconds(partial(call, tracker)) for call in calls.values()])
    for wait, seconds in zip(calls, np.min(turns, axis=0), strict=True):
        yield _row(wait, name, seconds, "fit", fit)


def _long_series(folder: Path) -> Iterator[Row]:
    moves: dict[str, Any] = {"p_switch": 0.002, "repeat_switches": True, "random_state": 0}
    network = generators.dynamic_sbm(40, 2000, 3, 0.3, 0.05, **moves).network
    yield from _after_fit("long", network, _fit_seconds(network), _calls(folder))
    # Noise costs as many starts as chance suggests, so one draw says little.
    noises = [generators.dynamic_sbm(40, 2000, 2, 0.12, 0.12, random_state=x) for x in range(3)]
    eighth, whole = (
        sum(_seconds(partial(_tracker().fit, noise.network.snapshots[:length])) for noise in noises)
        for length in (250, 2000)
    )
    yield _row("fit", "long noise", whole, "an eighth of it", eighth)


def _log(folder: Path, n_nodes: int) -> Iterator[Row]:
    log = draw_forum(n_nodes, 100)
    name, network = f"{len(log.rows):,} rows", read_edges(log.rows, window=1)
    tenth = _fit_seconds(read_edges(draw_forum(n_nodes // 10, 100).rows, window=1))
    fit = _fit_seconds(network)
    yield _row("fit", name, fit, "PLM", measure_peers(log)["plm_seconds"])
    yield _row("fit", name, fit, "a tenth of the rows", tenth)
    yield _row("fit on two threads, by the clock", name, _fit_seconds(network, 2), "fit", fit)
    calls = _calls(folder)
    del calls["plot_trajectories"]  # it needs a table of snapshots x nodes x communities
    yield from _after_fit(name, network, fit, calls)

    earlier, latest, out = folder / "earlier.csv", folder / "latest.csv", folder / "log"
    is_latest = log.rows["time"] == log.rows["time"].max()
    log.rows[~is_latest].to_csv(earlier, index=False)
    log.rows[is_latest].to_csv(latest, index=False)
    commands = (
        ("track", earlier, "--window", 1, "--overwrite", "--out", out),
        ("update", out, latest),
    )
    turns = [[_seconds(partial(_command, *each)) for each in commands] for _ in range(_TURNS)]
    track, update = np.min(turns, axis=0)
    yield _row("sdcd track less its start-up", name, track, "fit", fit)
    yield _row("sdcd update less its start-up", name, update, "sdcd track", track)


def _command(*arguments: object) -> None:
    if cli.main([*map(str, arguments), "--quiet"]):
        raise RuntimeError(f"sdcd {arguments[0]} failed")


def _calm_update() -> Iterator[Row]:
    network = generators.dynamic_sbm(5000, 40, 100, 0.14, 0.0006, 0.001, random_state=0).network
    window, later = network.snapshots[:32], network.snapshots[32:]
    tracker = _tracker().fit(window)
    update = np.median([_seconds(partial(tracker.partial_fit, [snapshot])) for snapshot in later])
    yield _row("one partial_fit", "calm", float(update), "fit of 32", _fit_seconds(window))


def _geodesic() -> Iterator[Row]:
    network = generators.dynamic_sbm(1000, 100, 5, 0.3, 0.2, 0.001, random_state=0).network
    fit = partial(_fit_seconds, network.snapshots, method="nsc", smoothing="geodesic")
    with_k = fit(n_communities=5)
    yield _row("geodesic", "first scaling row", with_k, "a pass", pass_seconds(network, 5))
    yield _row("geodesic without k", "first scaling row", fit(), "with k", with_k)
