"""What a fit costs, in seconds, passes and memory: ``scripts/benchmark``."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import cpu_count

from sdcd.cli.console import escape_unprintable
from sdcd.io.atomic import atomic_path
from sdcd.io.safe_text import write_csv
from sdcd.methods import get_method, method_names

from ..config.composition import Composer
from ..config.settings import resolve
from ..errors import ConfigError, RunError, unknown
from ..figures.look import label
from ..planning.series import make_series
from ..running.isolation import FINISHED, Limits, run_alone
from ..scaling import cell, rows, tables
from ..storage.cache import check_writable, writing_to
from ..storage.manifest import provenance
from . import suites

# p_in / p_out in the sparse networks. The paper's 1.5 is undetectable at their degrees.
_CONTRAST = 4
_MOST_COLUMNS = 10  # of a printed table; a wider one is turned
_HEADER = f"{'':28}{'n_jobs':>7}{'fit':>10}{'pass':>11}{'passes':>8}{'mean AMI':>10}{'peak':>10}"


@dataclass(frozen=True)
class Case:
    """A generator with its parameters, and the tracker to time on it."""

    generator: dict[str, Any]
    tracker: dict[str, Any]
    n_jobs: int = -1


def _paper_rows(which: slice) -> Iterator[Case]:
    config = resolve(Composer().requests(["experiment=scaling"])[0].config)
    for generator in rows.generators(config)[which]:
        for entry in config["series"].values():
            tracker = {"n_communities": generator["n_communities"], **entry}
            yield from (Case(generator, tracker, n_jobs) for n_jobs in (1, -1))


def _sparse(n_nodes: int, n_snapshots: int) -> Iterator[Case]:
    generator = _generator("simple", n_nodes, n_snapshots, k=5, degree=20)
    for method, smoothing in (("nsc", "geodesic"), ("auto", "auto")):
        yield Case(generator, {"n_communities": 5, "method": method, "smoothing": smoothing})


def _matrix_free_methods(n_nodes: int = 10_000) -> Iterator[Case]:
    for method in map(get_method, method_names()):
        if method.max_nodes is None:
            generator = _generator(method.family, n_nodes, 10, k=4, degree=30)
            tracker = {"n_communities": 4, "method": method.name, "smoothing": "geodesic"}
            yield Case(generator, tracker)


def _generator(family: str, d: int, t: int, k: int, degree: float) -> dict[str, Any]:
    """Return the block model of a family of methods, at the given mean degree."""
    p_out = degree * k / (d * (_CONTRAST + k - 1))
    p_in = _CONTRAST * p_out
    blocks = {"n_communities": k, "p_in": p_in, "p_out": p_out}
    matrix = [[p_in if i == j else p_out for j in range(k)] for i in range(k)]
    branch = {"p": 1.5 * p_out, "children": [p_in] * (k // 2)}
    models: dict[str, tuple[str, dict[str, Any]]] = {
        "simple": ("dynamic_sbm", blocks),
        "signed": ("signed_sbm", blocks | {"eta_in": 0.1, "eta_out": 0.1}),
        "overlapping": ("mixed_sbm", blocks),
        "directed": ("directed_sbm", blocks),
        "multiview": ("multiview_sbm", blocks),
        "higher-order": ("dynamic_sbm", blocks),
        "coblock": ("coblock_model", {"block_probabilities": matrix}),
        "hierarchical": (
            "hierarchical_sbm",
            {"tree": {"p": 0.75 * p_out, "children": [branch] * 2}},
        ),
    }
    name, params = models[family]
    size = {"n_nodes": d, "n_snapshots": t, "p_switch": 0.1 / t}
    return {"_target_": f"sdcd.generators.{name}", **size, **params}


SUITES: dict[str, Callable[[], Iterator[Case]]] = {
    "first-row": lambda: _paper_rows(slice(1)),
    "all-rows": lambda: _paper_rows(slice(None)),
    "methods": _matrix_free_methods,
    "large": lambda: _sparse(100_000, 50),
    "million": lambda: _sparse(1_000_000, 10),
}
_HELP = f"""\
suites:
  first-row  d = 1000, T = 100, k = 5: the first row of the scaling table (the default)
  all-rows   all three rows
  methods    every matrix-free method at d = 10,000, T = 10, k = 4, mean degree 30
  large      d = 100,000, T = 50, k = 5, mean degree 20
  million    d = 1,000,000, T = 10, k = 5, mean degree 20
The last three have p_in = {_CONTRAST} p_out and p_switch = 1 / (10 T).

the default tracker alone:
  many         2,000 communities among 100,000 nodes, and a tenth of that, against Leiden
  logs         0.4 and 4 million rows with turnover, against Leiden and NetworKit's PLM
  year         sdcd track on 2 million nodes, 365 snapshots and 40 million rows
  reading      text tables of 2 million rows, against Arrow's CSV reader
  updates      300 calls of partial_fit, against warm-started Leiden
  live         partial_fit against the oracle that sees no future
  known        the gain from knowing 5% of the labels, near the detection threshold
  calibration  how often events and moves are true, by their confidence; on real records too
  compilation  the first fit after installing

A pass is scipy's float32 CSR product of every snapshot with one d x 2k block, on one thread.
Each line has a process of its own, whose peak memory includes generating the network.
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the suites that the arguments name, and return the exit status."""
    escape_unprintable()
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description="Time CommunityTracker.fit on plain scipy matrices.",
        epilog=_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", default=["first-row"])
    parser.add_argument("--out", type=Path, help="write OUT/benchmark/benchmark.csv as well")
    options = parser.parse_args(arguments)
    try:
        folder = options.out and options.out / "benchmark"
        timed = [name for name in options.suites if name not in suites.SUITES]
        status = run(timed, folder) if timed else 0
        for name in (name for name in options.suites if name in suites.SUITES):
            _tabulate(name, folder)
        return status
    except (ConfigError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        return 130


def run(names: Sequence[str], folder: Path | None) -> int:
    """Measure and print every case; with a folder, write the table and a manifest into it."""
    for suite in set(names) - SUITES.keys():
        raise unknown("suite", suite, [*SUITES, *suites.SUITES])
    if folder:
        check_writable(folder)
    limits, manifest = rows.limits(Limits.seconds, Limits.gb), provenance()
    print("{model}, {cores} cores".format(**manifest["cpu"]))
    cells, heading = [], None
    for suite in names:
        for case in SUITES[suite]():
            size = case.generator["n_nodes"], case.generator["n_snapshots"]
            if heading != (heading := f"\n{suite}: {tables.row_name(*size)}\n{_HEADER}"):
                print(heading, flush=True)
            cells.append({"suite": suite, **_measure(case, limits)})
            print(_line(cells[-1], limits), flush=True)
    failures = [
        {"what": f"{one['suite']}, {one['method']}", "error": one.get("error", one["status"])}
        for one in cells
        if one["status"] != FINISHED
    ]
    if folder:
        manifest |= {"suites": list(names), "failures": failures}
        with writing_to(folder), atomic_path(folder / "manifest.json") as temporary:
            write_csv(cell.to_frame(cells, "suite", "n_jobs"), folder / "benchmark.csv")
            temporary.write_text(json.dumps(manifest, indent=2) + "\n")
        print(f"\nFiles in {folder}: benchmark.csv, manifest.json")
    return 1 if failures else 0


def _tabulate(name: str, folder: Path | None) -> None:
    suite = suites.SUITES[name]
    print(f"\n{name}: {suite.__doc__}", flush=True)
    table = pd.DataFrame(list(suite())).round(3)
    is_wide = table.shape[1] > _MOST_COLUMNS
    print(table.T.to_string(header=False) if is_wide else table.to_string(index=False))
    if folder:
        with writing_to(folder):
            write_csv(table, folder / f"{name}.csv")


def _measure(case: Case, limits: Limits) -> dict[str, Any]:
    config = {"seed": 0, "tracker": None, "baselines": None, "series": {"only": case.tracker}}
    (series,) = make_series(config)
    n_jobs = cpu_count() if case.n_jobs < 0 else case.n_jobs  # its process is told to use one
    arguments = {"generator": case.generator, "config": config, "index": 0, "n_jobs": n_jobs}
    names = {"method": series.method, "smoothing": series.smoothing, "n_jobs": case.n_jobs}
    return case.generator | names | run_alone(cell.measure, arguments, limits)


def _line(one: dict[str, Any], limits: Limits) -> str:
    name = f"{label(one['method'], one['smoothing']):28}{one['n_jobs']:7}"
    if one["status"] != FINISHED:
        return f"{name}  {tables.describe(one, limits)}. {one.get('error', '')}"
    times = f"{tables.format_seconds(one['seconds']):>10}{1000 * one['pass_seconds']:8.1f} ms"
    return f"{name}{times}{one['passes']:8.1f}{one['mean_ami']:10.4f}{one['peak_gb']:7.2f} GB"


if __name__ == "__main__":
    sys.exit(main())
