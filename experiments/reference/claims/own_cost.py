"""The speed and memory that this project aims at."""

from collections.abc import Iterator
from functools import partial

from ...figures.look import label
from ...scaling.tables import row_name
from .estimates import Estimate
from .evidence import Evidence
from .own_accuracy import OURS, OURS_WITHOUT_K
from .paper_real import TNETWORK, VARIABLE_K
from .paper_scaling import ROWS
from .verdicts import Check, Claim, above, at_least, at_most

_FIXED_K = ("nsc", "geodesic")


def _ratios(evidence: Evidence) -> Iterator[Check]:
    def seconds(*series: str) -> float:
        return evidence.finished_cell(ROWS[0], *series)["seconds"]

    fastest = min(seconds(name, "baseline") for name in TNETWORK)
    for series, bound in ((_FIXED_K, 100), (VARIABLE_K, 40)):
        yield at_least(label(*series), Estimate(fastest / seconds(*series)), bound)
    for series in (OURS, OURS_WITHOUT_K):
        yield above(label(*series), Estimate(fastest / seconds(*series)), 1)


def _geodesic_passes(evidence: Evidence) -> Iterator[Check]:
    for size in ROWS:
        passes = evidence.finished_cell(size, *_FIXED_K)["passes"]
        yield at_most(row_name(*size), Estimate(passes), 10)


def _own_passes(evidence: Evidence) -> Iterator[Check]:
    for series, bound in ((OURS, 20), (OURS_WITHOUT_K, 50)):
        passes = evidence.finished_cell(ROWS[0], *series)["passes"]
        yield at_most(label(*series), Estimate(passes), bound)


def _growth(evidence: Evidence) -> Iterator[Check]:
    cells = [evidence.finished_cell(size, *_FIXED_K) for size in ROWS]
    first, *others = (cell["seconds"] / cell["n_edges"] for cell in cells)
    for size, cost in zip(ROWS[1:], others, strict=True):
        yield at_most(row_name(*size), Estimate(cost / first), 1.1)


def _memory(suite: str, bound: float, evidence: Evidence) -> Iterator[Check]:
    for line in evidence.benchmark(suite):
        yield at_most(label(line["method"], line["smoothing"]), Estimate(line["peak_gb"]), bound)


CLAIMS = [
    Claim("scaling", "Times faster than the fastest tnetwork baseline, first row.", _ratios),
    Claim("scaling", "Passes of geodesic NSC with k given.", _geodesic_passes),
    Claim("scaling", "Passes of our tracker, first row.", _own_passes),
    Claim(
        "scaling",
        "Geodesic NSC's time per edge, over the first row's (1, and a tenth for timing noise).",
        _growth,
    ),
    Claim("benchmark", "Peak GB at d = 100,000, T = 50, degree 20.", partial(_memory, "large", 4)),
    Claim(
        "benchmark",
        "Peak GB of each matrix-free method at d = 10,000, T = 10, degree 30.",
        partial(_memory, "methods", 2),
    ),
]
