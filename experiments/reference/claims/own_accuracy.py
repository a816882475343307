"""The accuracy that this project aims at, above all with its own tracker."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...figures.look import label, method_label
from ...running.scoring import CALIBRATION_BINS
from ...scaling.tables import row_name
from .estimates import bootstrap, mean, median, share
from .evidence import Evidence, MissingResultError, Setting
from .paper_real import TNETWORK, VARIABLE_K
from .paper_scaling import ROWS
from .verdicts import Check, Claim, above, at_least, at_most

OURS, OURS_WITHOUT_K = ("auto", "auto"), ("auto", "auto_variable_k")
_ACCURACY = ("ami", "column_ami", "element_centric", "hierarchical_nmi")
_CONTROLS = ("static", "aggregate", "geodesic")
_BLOCK_MODELS = ("sbm", "churn", "signed_sbm", "directed_sbm", "coblock", "multiview_sbm", "uneven")
_COMPARED = (
    *_BLOCK_MODELS,
    *("mixed_sbm", "hierarchical_sbm", "switching", "school", "football", "merge"),
)


def _against_controls(experiment: str, evidence: Evidence) -> Iterator[Check]:
    """Compare each of our series with the best control that was told as much about k."""
    for setting in evidence.settings(experiment):
        ours = setting.series("auto", "auto_variable_k")
        if not ours:
            raise MissingResultError(f"{setting.title} has no series of our tracker")
        for metric in (metric for metric in setting.metrics if metric in _ACCURACY):
            for series in ours:
                yield from _against_best(setting, metric, *series)


def _against_best(setting: Setting, metric: str, method: str, smoothing: str) -> Iterator[Check]:
    suffix = smoothing.removeprefix("auto")
    rivals = setting.series(*(control + suffix for control in _CONTROLS), metric=metric)
    scores = {pair: setting.scores(*pair, metric) for pair in rivals if method in ("auto", pair[0])}
    if scores:
        best = max(scores, key=lambda pair: np.nanmean(scores[pair]))
        own = setting.scores(method, smoothing, metric)
        where = setting.name + (f", {metric}" if metric != "ami" else "")
        names = f"{label(method, smoothing)} ({np.nanmean(own):.3f}) minus {label(*best)}"
        yield at_least(f"{where}, {names}", mean(own - scores[best]), -0.01)


def _gap(
    series: tuple[str, str], ceiling: tuple[str, str], most: float, evidence: Evidence
) -> Iterator[Check]:
    for setting in evidence.settings("sbm", "churn"):
        top = setting.scores(*ceiling)
        name = f"{setting.title}, gap to {np.nanmean(top):.3f}"
        yield at_most(name, mean(top - setting.scores(*series)), most)


def _reaches(
    experiment: str, name: str, bounds: dict[tuple[str, str], float], evidence: Evidence
) -> Iterator[Check]:
    for series, bound in bounds.items():
        yield at_least(
            label(*series), mean(evidence.setting(experiment, name).scores(*series)), bound
        )


def _first_row(evidence: Evidence) -> Iterator[Check]:
    for series in (OURS, OURS_WITHOUT_K):
        yield at_least(label(*series), mean(evidence.cell_scores(ROWS[0], *series)), 0.999)


def _calibration(evidence: Evidence) -> Iterator[Check]:
    for setting in evidence.settings(*_BLOCK_MODELS):
        for series in setting.series("auto", "auto_variable_k"):
            bins = [
                setting.scores(*series, f"calibration_gap_{i}") for i in range(CALIBRATION_BINS)
            ]
            error = bootstrap(lambda *gaps: np.abs(np.mean(gaps, axis=1)).sum(), *bins)
            yield at_most(f"{setting.title}, {label(*series)}", error, 0.03)


def _merge_events(evidence: Evidence) -> Iterator[Check]:
    count = partial(evidence.setting("merge").scores, *OURS_WITHOUT_K)
    merges, others = count("merges"), count("births") + count("deaths") + count("splits")
    yield at_least("share of networks with two merges", share(merges == 2, merges), 1)
    yield at_least("share with no other event", share(others == 0, others), 1)


def _signed(evidence: Evidence) -> Iterator[Check]:
    for setting in evidence.settings("signed_sbm"):
        for method in ("srsc", "gmsc", "spmsc"):
            for smoothing, wanted, bound in (
                ("geodesic", at_least, 0.85),
                ("static", at_most, 0.4),
            ):
                name = f"{setting.name}, {label(method, smoothing)}"
                yield wanted(name, median(setting.scores(method, smoothing)), bound)


def _geodesic_leads(
    experiment: str, name: str, series: tuple[str, str], bound: float, evidence: Evidence
) -> Iterator[Check]:
    setting = evidence.setting(experiment, name)
    yield at_least(label(*series), mean(setting.scores(*series)), bound)
    for baseline in TNETWORK:
        lead = setting.scores(*series) - setting.scores(baseline, "baseline")
        yield above(f"lead over {method_label(baseline)}", mean(lead))


def _geodesic_rows(evidence: Evidence) -> Iterator[Check]:
    for size in ROWS:
        for series in (("nsc", "geodesic"), VARIABLE_K):
            scores = evidence.cell_scores(size, *series)
            yield at_least(f"{row_name(*size)}, {label(*series)}", mean(scores), 0.97)


def _target(experiment: str, name: str, bounds: dict[tuple[str, str], float]) -> Claim:
    statement = "Mean AMI." if name == "paper" else f"Mean AMI on the setting `{name}`."
    return Claim(experiment, statement, partial(_reaches, experiment, name, bounds))


AGAINST_CONTROLS = [
    Claim(name, "At most 0.01 below the best control.", partial(_against_controls, name))
    for name in _COMPARED
]
TRACKER = [
    Claim(
        "sbm, churn",
        "With k given, close to the oracle.",
        partial(_gap, OURS, ("oracle", "oracle"), 0.01),
    ),
    Claim("sbm, churn", "Without k, close to k given.", partial(_gap, OURS_WITHOUT_K, OURS, 0.02)),
    Claim("scaling", "Mean AMI on the first row.", _first_row),
    _target("school", "recorded", {OURS: 0.99, OURS_WITHOUT_K: 0.98}),
    _target("football", "paper", {OURS: 0.945, OURS_WITHOUT_K: 0.93}),
    _target("merge", "paper", {OURS_WITHOUT_K: 0.99}),
    Claim("merge", "Both merges are reported, and no other community event.", _merge_events),
    _target("directed_sbm", "flow", {OURS: 0.9}),
    Claim("block models", "Expected calibration error of the confidence.", _calibration),
]
GEODESIC = [
    Claim("signed_sbm", "Median AMI: high for the geodesic, low for static.", _signed),
    *(
        Claim(where[0], "Mean AMI, and a lead over tnetwork.", partial(_geodesic_leads, *where))
        for where in (
            ("school", "recorded", ("nsc", "geodesic"), 0.95),
            ("merge", "paper", VARIABLE_K, 0.98),
            ("football", "paper", VARIABLE_K, 0.89),
        )
    ),
    Claim("scaling", "Mean AMI on every row.", _geodesic_rows),
]
