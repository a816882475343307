"""The benchmark's large logs: members come and go, activity is heavy-tailed, and ties repeat."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any

import numpy as np
import pandas as pd

from sdcd import cli
from sdcd.history.changes import SURE
from sdcd.history.labels import StateLabels
from sdcd.io import read_edges
from sdcd.metrics import ami
from sdcd.tracker import CommunityTracker

from ..baselines.leiden_snapshot import seeded
from ..datasets.histories import Log, draw_log
from ..running.isolation import FINISHED, Limits, run_alone
from ..scaling.timing import peak_gb

Row = dict[str, Any]
Snapshot = tuple[np.ndarray, np.ndarray]  # its nodes, and its (n, 2) edges as places among them

_ROWS_PER_NODE, _NODES_PER_COMMUNITY, _DEGREE = 20.5, 400, 6
_UNPAIRED = 2.1  # rows that a community loses in a snapshot, to loops and to an odd stub
_TURNS = 3  # fits on each number of threads, of which the quickest counts
_SCORED = 10  # every so many snapshots
_LIMITS = Limits(seconds=3600)


def draw_forum(n_nodes: int, n_snapshots: int) -> Log:
    """Draw a little over 20 rows for each node. The communities never merge or split."""
    n_communities = max(n_nodes // _NODES_PER_COMMUNITY, 2)
    per_snapshot = _ROWS_PER_NODE * n_nodes / n_snapshots + _UNPAIRED * n_communities
    n_present = round(2 * per_snapshot / _DEGREE)
    turnover = (n_nodes / n_present - 1) / (n_snapshots - 1)
    sizes = n_present, n_snapshots, n_communities
    return draw_log(
        *sizes, degree=_DEGREE, mixing=0.25, lasting=0.3, turnover=turnover, p_move=0.01
    )


def logs() -> Iterator[Row]:
    """Logs of 0.4 and 4 million rows, against igraph's Leiden and NetworKit's PLM."""
    smallest = None
    for n_nodes in (20_000, 200_000):
        with TemporaryDirectory() as folder:
            log, path = draw_forum(n_nodes, 100), Path(folder, "log.csv")
            log.rows.to_csv(path, index=False)
            np.save(path.with_suffix(".npy"), [log.truth.node, log.truth.snapshot, log.truth.label])
            row = (
                {"rows": len(log.rows)}
                | _alone(_measure_fit, path)
                | _alone(_measure_command, path)
            )
            row |= _measure_peers(log)
        smallest = smallest or row
        yield row | {
            "x_leiden": row["seconds"] / row["leiden_seconds"],
            "x_leiden_and_graphs": row["seconds"] / (row["leiden_seconds"] + row["graph_seconds"]),
            "x_plm": row["seconds"] / row["plm_seconds"],
            "command_x_fit": row["command_seconds"] / row["seconds"],
            "time_growth": row["seconds"] / smallest["seconds"],
            "memory_growth": row["fit_gb"] / smallest["fit_gb"],
        }


def year() -> Iterator[Row]:
    """`sdcd track --window 1` on 2 million nodes, 365 snapshots and 40 million rows."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        n_rows = _alone(_write_year, path)
        yield n_rows | _alone(_measure_command, path)


def _alone(measure: Callable[..., None], path: Path) -> Row:
    """Measure in a process of its own, for its peak of memory."""
    row = run_alone(measure, {"path": str(path)}, _LIMITS)
    if (status := row.pop("status")) != FINISHED:
        raise RuntimeError(f"{measure.__name__}: {status}. {row.get('error', '')}")
    return row


def _write_year(record: Callable[..., None], path: str) -> None:
    rows = draw_forum(2_000_000, 365).rows
    rows.to_csv(path, index=False)
    record(rows=len(rows))


def _load_kernels() -> None:
    CommunityTracker(random_state=0).fit(read_edges(draw_forum(8000, 30).rows, window=1))


def _measure_fit(record: Callable[..., None], path: str) -> None:
    _load_kernels()
    before, network = peak_gb(), read_edges(path, window=1)
    tracker = CommunityTracker(random_state=0, n_jobs=1).fit(network)
    record(fit_gb=peak_gb() - before)
    cpu, by_clock = {1: np.inf, 2: np.inf}, {1: np.inf, 2: np.inf}
    for n_jobs in (1, 2) * _TURNS:
        cpu_start, start = process_time(), perf_counter()
        tracker.set_params(n_jobs=n_jobs).fit(network)
        cpu[n_jobs] = min(cpu[n_jobs], process_time() - cpu_start)
        by_clock[n_jobs] = min(by_clock[n_jobs], perf_counter() - start)
    record(seconds=cpu[1], two_threads=by_clock[1] / by_clock[2])

    truth, found = StateLabels(*np.load(Path(path).with_suffix(".npy"))), tracker._history(0).states
    true = truth.at(np.array(tracker.nodes_, int)[found.node], found.snapshot)
    scored = found.by_snapshot(len(network))[::_SCORED]
    events = tracker.summary("events").query("kind in ('merge', 'split')")
    record(
        ami=float(np.mean([ami(true[own], found.label[own]) for own in scored])),
        false_events=len(events),
        sure_false_events=int((events["confidence"] >= SURE).sum()),
    )


def _measure_command(record: Callable[..., None], path: str) -> None:
    start, out = process_time(), Path(path).with_name("out")
    sys.stdout = sys.stderr  # the summary is not the benchmark's table
    if cli.main(["track", path, "--window", "1", "--out", str(out), "--quiet"]):
        raise RuntimeError("sdcd track failed")
    record(
        command_seconds=process_time() - start,
        command_gb=peak_gb(),
        report_mb=(out / "report.html").stat().st_size / 1e6,
    )


def _measure_peers(log: Log) -> Row:
    """Time each peer on every snapshot, on one thread. The building of graphs is timed apart."""
    import igraph

    snapshots, start = [_snapshot(rows) for _, rows in log.rows.groupby("time")], process_time()
    for nodes, edges in snapshots:
        igraph.Graph(len(nodes), edges)
    row: Row = {"graph_seconds": process_time() - start}
    for name, peer in (("leiden", _leiden), ("plm", _plm)):
        times, found = zip(*map(peer, snapshots), strict=True)
        scores = []
        for t in range(0, len(snapshots), _SCORED):
            nodes = snapshots[t][0]
            scores.append(ami(log.truth.at(nodes, np.full(len(nodes), t)), found[t]))
        row |= {f"{name}_seconds": sum(times), f"{name}_ami": np.mean(scores)}
    return row


def _snapshot(rows: pd.DataFrame) -> Snapshot:
    pairs = np.unique(np.sort(rows[["source", "target"]].to_numpy(), axis=1), axis=0)
    nodes, places = np.unique(pairs, return_inverse=True)
    return nodes, places.reshape(-1, 2)


def _leiden(snapshot: Snapshot) -> tuple[float, list[int]]:
    import igraph

    graph, start = igraph.Graph(len(snapshot[0]), snapshot[1]), process_time()
    with seeded(0):
        found = graph.community_leiden("modularity")
    return process_time() - start, found.membership


def _plm(snapshot: Snapshot) -> tuple[float, list[int]]:
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(0, False)
    graph = networkit.Graph(len(snapshot[0]))
    graph.addEdges(tuple(np.ascontiguousarray(snapshot[1].T, np.uint64)))
    start = process_time()
    plm = networkit.community.PLM(graph).run()
    return process_time() - start, plm.getPartition().getVector()
