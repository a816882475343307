"""The benchmark's suites for the default tracker alone. Each yields the rows of a table."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np

from sdcd import generators
from sdcd.blockmodel.oracle import oracle_labels
from sdcd.metrics import ami
from sdcd.network import TemporalNetwork
from sdcd.tracker import CommunityTracker

from ..baselines import BASELINES
from ..running.isolation import Limits, run_alone
from ..scaling.timing import best_seconds, peak_gb
from .calibration import calibration
from .logs import logs, year
from .reading import reading

Row = dict[str, Any]

_SIZE, _DEGREE, _MIXING = 50, 10, 0.3
_UPDATES, _WARM = 300, 10
_SEEDS = range(5)


def _communities(n_nodes: int, n_snapshots: int, p_switch: float) -> Any:
    p_in, p_out = _DEGREE * (1 - _MIXING) / (_SIZE - 1), _DEGREE * _MIXING / (n_nodes - _SIZE)
    sizes = n_nodes, n_snapshots, n_nodes // _SIZE
    return generators.dynamic_sbm(*sizes, p_in, p_out, p_switch, random_state=0)


def _mean_ami(truth: np.ndarray, found: np.ndarray) -> float:
    return float(np.mean([ami(a[a >= 0], b[a >= 0]) for a, b in zip(truth, found, strict=True)]))


def _tracker(seed: int = 0, k: int | str = "auto") -> CommunityTracker:
    return CommunityTracker(k, random_state=seed, n_jobs=1)


def _leiden(name: str, network: TemporalNetwork) -> tuple[float, np.ndarray]:
    """Time a peer without the building of its graphs."""
    peer = BASELINES[name]
    graphs = peer.convert(network)
    seconds, found = best_seconds(lambda: peer.detect(graphs, 0))
    return seconds, peer.read(found, network)


def _measure_many(record: Callable[..., None], n_nodes: int) -> None:
    _tracker().fit(_communities(500, 3, 0.01).network)  # loads the kernels
    network, truth = _communities(n_nodes, 10, 0.01)
    seconds, labels = best_seconds(lambda: _tracker().fit(network.snapshots).labels_)
    record(ami=_mean_ami(truth, labels), seconds=seconds, peak_gb=peak_gb())
    theirs, labels = _leiden("leiden_snapshot", network)
    record(leiden_ami=_mean_ami(truth, labels), x_leiden=seconds / theirs)


def many() -> Iterator[Row]:
    """Communities of 50, mean degree 10, 30% of edges at random, T = 10, no k; against Leiden."""
    smallest = None
    for n_nodes in (10_000, 100_000):
        row = run_alone(_measure_many, {"n_nodes": n_nodes}, Limits())
        smallest = smallest or row.get("seconds")
        yield {
            "nodes": n_nodes,
            **row,
            "growth": smallest and row.get("seconds", np.nan) / smallest,
        }


def updates() -> Iterator[Row]:
    """300 calls of partial_fit on that model, against warm-started Leiden; in milliseconds."""
    _tracker().partial_fit(_communities(500, 3, 0.01).network)
    for n_nodes in (1000, 5000):
        network, truth = _communities(n_nodes, _UPDATES, 0.001)
        tracker, times = _tracker(), []
        for snapshot in network.snapshots:
            start = process_time()
            tracker.partial_fit([snapshot])
            times.append(1000 * (process_time() - start))
        theirs, labels = _leiden("leiden_warm", network)
        yield {
            "nodes": n_nodes,
            "ami": _mean_ami(truth[::10], tracker.labels_[::10]),
            "leiden_ami": _mean_ami(truth[::10], labels[::10]),
            "mean": np.mean(times),
            "updates_101_200": np.mean(times[100:200]),
            "last_100": np.mean(times[-100:]),
            "slowest": max(times),
            "x_leiden": sum(times) / 1000 / theirs,
        }


def live() -> Iterator[Row]:
    """Mean AMI of partial_fit after ten snapshots, and of the oracle that sees no future."""
    churn = {"n_snapshots": 100, "p_switch": 0.02, "repeat_switches": True}
    events = dict.fromkeys(("n_births", "n_deaths", "n_merges", "n_splits"), 1)
    for name, generator in {
        "sbm": generators.dynamic_sbm,
        "churn": partial(generators.dynamic_sbm, **churn),
        "redrawn": partial(generators.dynamic_sbm, **churn, redraw_at=50),
        "lfr": partial(generators.dynamic_lfr, 1000, 20, mixing=0.4, mean_degree=12, **events),
    }.items():
        scores = []
        for seed in _SEEDS:
            network, truth = generator(random_state=seed)
            ends = range(_WARM + 1, len(network) + 1)
            pasts = (TemporalNetwork(network[:t], present=network.present[:t]) for t in ends)
            ceiling = np.array([oracle_labels(past, truth[: len(past)])[-1] for past in pasts])
            tracker, found = _tracker(seed).partial_fit(network), np.full(truth.shape, -1)
            found[:, np.array(tracker.nodes_)] = tracker.labels_
            scores.append([_mean_ami(truth[_WARM:], x) for x in (found[_WARM:], ceiling)])
        yield {
            "network": name,
            **dict(zip(("ami", "oracle"), np.mean(scores, axis=0), strict=True)),
        }


def known() -> Iterator[Row]:
    """Mean AMI of the other nodes, knowing 5% of the labels. The threshold is a signal of 0.1."""
    for signal in (0.08, 0.12, 0.16, 0.24):
        scores = []
        for seed in _SEEDS:
            network, truth = generators.threshold_sbm(
                1000, 10, signal=signal, memory=1, random_state=seed
            )
            told = np.arange(network.n_nodes) % 20 == 0
            groups = dict(zip(np.flatnonzero(told).tolist(), truth[0, told], strict=True))
            with warnings.catch_warnings(action="ignore"):
                fits = [
                    _tracker(seed, k).fit_predict(network, known=x)
                    for k, x in (("auto", None), (2, None), ("auto", groups))
                ]
            scores.append([_mean_ami(truth[:, ~told], found[:, ~told]) for found in fits])
        yield {
            "signal": signal,
            **dict(zip(("nothing", "k_given", "known"), np.mean(scores, axis=0), strict=True)),
        }


def compilation() -> Iterator[Row]:
    """CPU seconds of a small fit in a new process, with an empty and a full cache of kernels."""
    code = (
        "import time, sdcd.generators as g; from sdcd import CommunityTracker\n"
        "network, start = g.dynamic_sbm(random_state=0).network, time.process_time()\n"
        "CommunityTracker(random_state=0).fit(network); print(time.process_time() - start)"
    )
    with TemporaryDirectory() as folder:
        for cache in ("empty", "full"):
            env = os.environ | {"NUMBA_CACHE_DIR": folder}
            done = subprocess.run(
                [sys.executable, "-c", code], env=env, capture_output=True, check=True
            )
            yield {"cache": cache, "seconds": float(done.stdout)}


SUITES = {
    suite.__name__: suite
    for suite in (many, logs, year, reading, updates, live, known, calibration, compilation)
}
