"""What the paper claims about block models."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...figures.look import method_label
from .estimates import bootstrap, mean, median, median_gain
from .evidence import Evidence, Setting
from .verdicts import Check, Claim, above, at_least, at_most

PERFECT = 0.99
GOOD = 0.8
_CHANCE = 0.1
_ON_THE_CIRCLE = 0.9
_SIMPLE = ("nsc", "smm", "bhc")
_SIGNED = ("srsc", "gmsc", "spmsc")
_DIRECTED = ("ddsc", "bsc", "rwsc")

# The lines of the paper's overview: experiment, setting, metric and methods.
Line = tuple[str, str, str, Sequence[str]]
_LINES: dict[str, list[Line]] = {
    "simple": [("sbm", "paper", "ami", ("usc", *_SIMPLE))],
    "signed": [("signed_sbm", s, "ami", _SIGNED) for s in ("unequal_density", "equal_density")],
    "overlapping": [("mixed_sbm", "paper", "element_centric", ("osc", "csc"))],
    "density": [("directed_sbm", "density", "ami", _DIRECTED)],
    # The paper says that RWSC, a directed Laplacian, is meant only for communities of density.
    "flow": [("directed_sbm", "flow", "ami", ("ddsc", "bsc"))],
    "coblock": [("coblock", "paper", metric, ("scc",)) for metric in ("ami", "column_ami")],
    "hierarchical": [
        ("hierarchical_sbm", "weak", metric, ("hsc",))
        for metric in ("element_centric", "hierarchical_nmi")
    ],
    "multiview": [("multiview_sbm", "paper", "ami", ("gmvsc", "pmlsc"))],
}


class Pair(NamedTuple):
    """One method's geodesic and static scores, on one setting and by one metric."""

    name: str
    geodesic: np.ndarray
    static: np.ndarray
    setting: Setting
    metric: str


def _pairs(evidence: Evidence, *kinds: str) -> Iterator[Pair]:
    """Yield each method on these lines, or on all."""
    lines = [line for kind in kinds or _LINES for line in _LINES[kind]]
    for experiment, name, metric, methods in lines:
        setting = evidence.setting(experiment, name)
        details = [setting.title] * (len({line[:2] for line in lines}) > 1)
        details += [metric] * (metric != "ami")
        for method in methods:
            geodesic, static = (setting.scores(method, s, metric) for s in ("geodesic", "static"))
            title = ", ".join([method_label(method), *details])
            yield Pair(title, geodesic, static, setting, metric)


def _is_good(pair: Pair) -> Check:
    label, estimate = f"{pair.name}, median", median(pair.geodesic)
    if pair.metric != "element_centric":
        return above(label, estimate, GOOD)
    # This score is not adjusted for chance, and a shuffle of the truth can pass the paper's bar.
    shuffled = pair.setting.extra("shuffled_element_centric")
    bar = max(GOOD, round(max(shuffled), 3))
    wanted = f"chance is {np.mean(shuffled):.3f}; > {bar:g}"
    return replace(above(label, estimate, bar), wanted=wanted)


def _good(evidence: Evidence, *kinds: str) -> Iterator[Check]:
    return map(_is_good, _pairs(evidence, *kinds))


def _better(evidence: Evidence, *kinds: str) -> Iterator[Check]:
    for pair in _pairs(evidence, *kinds):
        yield above(f"{pair.name}, gain over static", median_gain(pair.geodesic, pair.static))


def _good_and_better(kind: str, evidence: Evidence) -> Iterator[Check]:
    yield from _good(evidence, kind)
    yield from _better(evidence, kind)


def _rescues_chance(evidence: Evidence) -> Iterator[Check]:
    for pair in _pairs(evidence):
        if np.nanmedian(pair.static) < _CHANCE:
            yield _is_good(pair)


def _perfect(name: str, evidence: Evidence) -> Iterator[Check]:
    for method in _SIMPLE:
        scores = evidence.setting("sbm", name).scores(method, "geodesic")
        # The paper excepts modularity maximisation at the first snapshot.
        scores = scores[:, 1:] if method == "smm" else scores
        worst = bootstrap(lambda rows: np.median(rows, axis=0).min(), scores)
        yield at_least(f"{method_label(method)}, lowest median of a snapshot", worst, PERFECT)


def _switching(evidence: Evidence, rate: str) -> Setting:
    return evidence.setting("switching", f"{rate}, p_in=0.4")


def _circle(suffix: str, evidence: Evidence) -> Iterator[Check]:
    radii = {}
    for rate in ("low", "medium", "high"):
        points = _switching(evidence, rate + suffix).extra("geodesic_check")["trajectory"]
        radii[rate] = np.linalg.norm(points, axis=1)[None]
    for rate in ("low", "medium"):
        yield at_least(f"{rate} rate, mean radius", mean(radii[rate]), _ON_THE_CIRCLE)
    yield at_least("radius lost from low to high", mean(radii["low"] - radii["high"]), 0.1)


def _better_while_smooth(suffix: str, evidence: Evidence) -> Iterator[Check]:
    for rate in ("low", "medium"):
        setting = _switching(evidence, rate + suffix)
        for method in _SIMPLE:
            gain = median_gain(setting.scores(method, "geodesic"), setting.scores(method, "static"))
            yield above(f"{method_label(method)}, {rate} rate, gain over static", gain)


def _worse_when_fast(suffix: str, evidence: Evidence) -> Iterator[Check]:
    low, high = (_switching(evidence, rate + suffix) for rate in ("low", "high"))
    for method in _SIMPLE:
        loss = mean(low.scores(method, "geodesic") - high.scores(method, "geodesic"))
        yield above(f"{method_label(method)}, mean AMI lost from low to high", loss)


def _first_figure(
    statement: str, checks: Callable[..., Iterator[Check]], stated: str, *notes: str
) -> list[Claim]:
    """Return a claim at the stated switching rates, and the same at their squares."""
    statements = {"": statement, "_squared": "The same, at the squares of those rates."}
    return [
        Claim("Figure 1", text, partial(checks, suffix), stated, note)
        for (suffix, text), note in zip(statements.items(), notes, strict=True)
    ]


def _spare_dimensions(smoothing: str, evidence: Evidence) -> Iterator[Check]:
    exact, *larger = evidence.settings("spare_dimensions")
    for setting in larger:
        loss = mean(exact.scores("nsc", "geodesic") - setting.scores("nsc", smoothing))
        yield at_most(f"{setting.name.rpartition(' ')[2]}, mean AMI lost", loss, 0.02)


def _figure(where: str, networks: str, kind: str, note: str = "") -> Claim:
    statement = f"{networks}, the geodesic methods score above 0.8, and beat the static ones."
    return Claim(where, statement, partial(_good_and_better, kind), "> 0.8", note)


_NOISE = "At d = 50, a snapshot's noise moves its eigenvector further than the switches do."
_SWITCHING_RATE = "The switching rate: see above."

CLAIMS = [
    Claim(
        "Section 1",
        "On every kind of block model, AMI or element-centric similarity is above 0.8.",
        _good,
        "> 0.8",
        "The exceptions are explained under their own figures.",
    ),
    Claim(
        "Section 1",
        f"Communities are recovered where the static method is at chance (below {_CHANCE}).",
        _rescues_chance,
        "recovered",
        "The exceptions are explained under their own figures.",
    ),
    *_first_figure(
        "The leading eigenvectors follow the unit circle at the low and medium switching rates, "
        "and fall off it at the high one.",
        _circle,
        "on, on, off",
        _NOISE,
        _NOISE,
    ),
    *_first_figure(
        "At the low and medium rates, the geodesic methods beat the static ones (at p_in = 0.4).",
        _better_while_smooth,
        "gain > 0",
        "Even the low rate swaps the two communities, by way of a partition unlike either end.",
        "",
    ),
    *_first_figure(
        "The high rate violates the geodesic assumption. Our reading: the geodesic methods do "
        "worse there than at the low rate (at p_in = 0.4).",
        _worse_when_fast,
        "violated",
        "A higher rate completes the swap sooner, which restores the partition: see above.",
        "",
    ),
    Claim(
        "Figure 2",
        "Every geodesic method beats its static counterpart, on every setting.",
        _better,
        "gain > 0",
        "The exceptions are explained under their own figures.",
    ),
    Claim(
        "Figure 4",
        "Geodesic NSC, SMM and BHC recover every snapshot, in the median.",
        partial(_perfect, "paper"),
        "1.0",
        _SWITCHING_RATE,
    ),
    Claim(
        "Figure 4",
        "The same, with as little switching as the authors' generator gives (`near_static`).",
        partial(_perfect, "near_static"),
        "1.0",
        "One wrong node in 120 costs 0.06, and a geodesic is least certain at its two ends.",
    ),
    _figure("Figure 5", "Signed networks, also at equal densities", "signed", _SWITCHING_RATE),
    _figure("Figure 6", "Overlapping communities", "overlapping", _SWITCHING_RATE),
    _figure("Figure 7a", "Directed networks, by density", "density", _SWITCHING_RATE),
    _figure("Figure 7b", "Directed networks, by flow", "flow", _SWITCHING_RATE),
    _figure("Figure 8", "Senders and receivers", "coblock", _SWITCHING_RATE),
    _figure(
        "Figure 9",
        "Hierarchies",
        "hierarchical",
        "The paper's text gives only the range of its tree, 0.4 ± 0.05, so the tree is our choice; "
        "its leaves are barely detectable.",
    ),
    _figure("Figure 10", "Multiview networks", "multiview", _SWITCHING_RATE),
    Claim(
        "Appendix C",
        "An embedding moderately larger than the number of communities costs no accuracy.",
        partial(_spare_dimensions, "geodesic"),
        "no loss",
        "On a noisy network the spare dimensions hold only noise, which k-means weighs equally.",
    ),
    Claim(
        "Appendix C",
        "So an upper bound on k is enough: choosing k below it by modularity costs no accuracy.",
        partial(_spare_dimensions, "geodesic_variable_k"),
        "no loss",
        "On a noisy network, splitting a community along a spare dimension can raise modularity.",
    ),
]
