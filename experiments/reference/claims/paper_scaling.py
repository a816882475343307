"""What the paper claims in its scaling table."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...figures.look import method_label
from ...running.isolation import FAILED, FINISHED
from ...scaling.tables import row_name
from .estimates import Estimate, mean
from .evidence import Evidence, MissingResultError, OutOfReachError
from .paper_real import TNETWORK, VARIABLE_K
from .verdicts import Check, Claim, above, at_least, near

ROWS = ((1000, 100), (1000, 1000), (10_000, 100))
# The paper's mean AMI: of geodesic NSC, and of the baselines in the order of TNETWORK.
_GEODESIC = (1.0, 1.0, 0.99)
_BASELINES = ((0.65, 0.86, 0.80), (0.65, 0.87, 0.79), (None, 0.71, None))
_HALF_A_DIGIT = 0.005


def _geodesic_accuracy(evidence: Evidence) -> Iterator[Check]:
    for size, stated in zip(ROWS, _GEODESIC, strict=True):
        scores = evidence.cell_scores(size, *VARIABLE_K)
        yield at_least(row_name(*size), mean(scores), stated - _HALF_A_DIGIT)


def _baseline_accuracy(row: int, evidence: Evidence) -> Iterator[Check]:
    for name, stated in zip(TNETWORK, _BASELINES[row], strict=True):
        if stated is not None:
            scores = evidence.cell_scores(ROWS[row], name, "baseline")
            yield near(method_label(name), mean(scores), stated, 0.05)


def _leads(evidence: Evidence) -> Iterator[Check]:
    geodesic = evidence.cell_scores(ROWS[0], *VARIABLE_K)
    for name in TNETWORK:
        lead = geodesic - evidence.cell_scores(ROWS[0], name, "baseline")
        yield above(f"lead over {method_label(name)}", mean(lead))


def _faster(evidence: Evidence) -> Iterator[Check]:
    own = evidence.finished_cell(ROWS[0], *VARIABLE_K)["seconds"]
    others = [evidence.finished_cell(ROWS[0], name, "baseline")["seconds"] for name in TNETWORK]
    yield at_least("mean ratio of times", Estimate(float(np.mean(others)) / own), 9)


def _unfinished(evidence: Evidence) -> Iterator[Check]:
    for name, stated in zip(TNETWORK, _BASELINES[2], strict=True):
        if stated is None:
            cell = evidence.cell(ROWS[2], name, "baseline")
            status = cell["status"]
            if status == FAILED:
                raise MissingResultError(f"{method_label(name)} failed before reaching a limit")
            if status != FINISHED and cell["stage"] != "running":
                raise OutOfReachError(
                    f"{method_label(name)} was not running at the {status}; we were {cell['stage']}"
                )
            yield near(f"{method_label(name)} ({status})", Estimate(status != FINISHED), 1)


CLAIMS = [
    Claim(
        "Table 2",
        "Geodesic NSC with variable k recovers, or nearly recovers, all three rows.",
        _geodesic_accuracy,
        ", ".join(map(str, _GEODESIC)),
        "The switching rate: see above. A geodesic errs for some snapshots around each switch.",
    ),
    *(
        Claim(
            "Table 2",
            f"The mean AMI of tnetwork's baselines at {row_name(*size)}.",
            partial(_baseline_accuracy, row),
            ", ".join("N/A" if value is None else f"{value:.2f}" for value in _BASELINES[row]),
            "Each figure, the paper's and ours, comes from one network, and the generators differ.",
        )
        for row, size in enumerate(ROWS)
    ),
    Claim("Table 2", "It is more accurate than the baselines (first row).", _leads, "0.14 or more"),
    Claim(
        "Table 2",
        "It is an order of magnitude faster than the baselines (first row).",
        _faster,
        "9.0 (10.47 over all rows)",
    ),
    Claim(
        "Table 2",
        "Label smoothing and smoothed graph do not finish the last row (1: a limit was reached).",
        _unfinished,
        "N/A",
    ),
]
