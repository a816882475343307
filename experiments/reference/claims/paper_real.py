"""What the paper claims about the school, the merging communities and college football."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ...datasets import school_lunch
from ...figures.look import method_label
from .estimates import Estimate, bootstrap, mean, share
from .evidence import Evidence, Setting
from .paper_synthetic import GOOD, PERFECT
from .verdicts import Check, Claim, above, at_least, at_most, near

TNETWORK = ("label_smoothing", "smoothed_louvain", "smoothed_graph")
VARIABLE_K = ("nsc", "geodesic_variable_k")
_METHODS = ("nsc", "smm", "bhc")


def _school(evidence: Evidence) -> Setting:
    return evidence.setting("school", "bridged")


def _lead(setting: Setting, method: str, smoothing: str) -> np.ndarray:
    """Return a series' lead over whichever tnetwork baseline is best at each snapshot."""
    best = np.max([setting.scores(name, "baseline") for name in TNETWORK], axis=0)
    return setting.scores(method, smoothing) - best


def _contrast(values: np.ndarray, mask: np.ndarray) -> Estimate:
    """Return the mean of the masked snapshots minus that of the others."""

    def difference(row: np.ndarray, inside: np.ndarray) -> float:
        is_split = 0 < inside.sum() < inside.size
        return row[inside == 1].mean() - row[inside == 0].mean() if is_split else np.nan

    return bootstrap(difference, values, mask[None].astype(float))


def _size(setting: Setting, n_nodes: int, n_snapshots: int) -> Iterator[Check]:
    labels = setting.extra("labels")
    yield near("d", Estimate(len(labels[0])), n_nodes)
    yield near("T", Estimate(len(labels)), n_snapshots)


def _good_on_real_data(evidence: Evidence) -> Iterator[Check]:
    for method in _METHODS:
        scores = _school(evidence).scores(method, "geodesic")
        yield above(f"school, {method_label(method)}, mean", mean(scores), GOOD)
    yield above("football, mean", mean(evidence.setting("football").scores(*VARIABLE_K)), GOOD)


def _school_is_recovered(evidence: Evidence) -> Iterator[Check]:
    scores = _school(evidence).scores("nsc", "geodesic")
    yield at_least("mean AMI", mean(scores), PERFECT)
    yield at_least("share of snapshots recovered", share(scores >= PERFECT, scores), 1)


def _school_is_nearly_recovered(evidence: Evidence) -> Iterator[Check]:
    for method in _METHODS[1:]:
        scores = _school(evidence).scores(method, "geodesic")
        yield at_least(f"{method_label(method)}, mean AMI", mean(scores), 0.95)


def _school_leads(evidence: Evidence) -> Iterator[Check]:
    for method in _METHODS:
        lead = _lead(_school(evidence), method, "geodesic")
        yield at_least(
            f"{method_label(method)}, share of snapshots ahead", share(lead > 0, lead), 1
        )


def _lunch(evidence: Evidence) -> Iterator[Check]:
    lunch = school_lunch(_school(evidence).extra("times"))
    for method in _METHODS:
        extra = _contrast(_lead(_school(evidence), method, "geodesic"), lunch)
        yield above(f"{method_label(method)}, lead at lunch minus lead otherwise", extra)


def _variable_k_is_alike(evidence: Evidence) -> Iterator[Check]:
    lunch = school_lunch(_school(evidence).extra("times"))
    for when, mask in (("outside lunch", ~lunch), ("at lunch", lunch)):
        for method in _METHODS:
            scores = partial(_school(evidence).scores, method)
            difference = mean((scores("geodesic") - scores("geodesic_variable_k"))[:, mask])
            yield near(f"{method_label(method)} {when}, AMI lost", difference, 0, 0.03)


def _merge_scenario(evidence: Evidence) -> Iterator[Check]:
    setting = evidence.setting("merge")
    labels = setting.extra("labels")
    yield near("communities at the start", Estimate(len(set(labels[0]))), 8)
    yield near("at the end", Estimate(len(set(labels[-1]))), 6)
    lengths = np.isfinite(setting.scores(*VARIABLE_K)).sum(axis=1, keepdims=True)
    yield near("T", mean(lengths), 211, 21)


def _merge_leads(evidence: Evidence) -> Iterator[Check]:
    lead = _lead(evidence.setting("merge"), *VARIABLE_K)
    yield at_least("share of snapshots ahead", share(lead > 0, lead), 1)


def _merge_is_recovered(evidence: Evidence) -> Iterator[Check]:
    setting = evidence.setting("merge")
    scores = setting.scores(*VARIABLE_K)
    yield at_least("mean AMI", mean(scores), PERFECT)
    yield at_least("share of snapshots recovered", share(scores >= PERFECT, scores), 1)
    for name in TNETWORK:
        yield at_most(
            f"{method_label(name)}, mean", mean(setting.scores(name, "baseline")), PERFECT
        )


def _football_leads(evidence: Evidence) -> Iterator[Check]:
    lead = _lead(evidence.setting("football"), *VARIABLE_K)
    yield above("mean lead", mean(lead))
    yield at_least("share of snapshots ahead", share(lead > 0, lead), 0.75)


def _september(evidence: Evidence) -> Iterator[Check]:
    setting = evidence.setting("football")
    is_later = pd.DatetimeIndex(setting.extra("times")).month > 9
    for name in TNETWORK:
        rise = _contrast(setting.scores(name, "baseline"), is_later)
        yield above(f"{method_label(name)}, rise after September", rise)


CLAIMS = [
    Claim("Section 1", "On real data, AMI is above 0.8.", _good_on_real_data, "> 0.8"),
    Claim(
        "Section 3",
        "The school network has 232 children and 102 snapshots.",
        lambda evidence: _size(_school(evidence), 232, 102),
        "232, 102",
        "We keep every ten-minute window that has a contact; each day has 51 whole ones.",
    ),
    Claim(
        "Figure 3",
        "Geodesic NSC recovers the classes perfectly at every snapshot (with bridge edges).",
        _school_is_recovered,
        "1.0",
        "This verdict depends on how the bridge edges are drawn, which the paper does not say. A "
        "third of the children have no contact in a given snapshot, so the bridges are all that "
        "it says of them. Ours are a random chain.",
    ),
    Claim(
        "Figure 3",
        "Geodesic SMM and BHC recover them nearly perfectly.",
        _school_is_nearly_recovered,
        "near 1.0",
        "As for NSC.",
    ),
    Claim(
        "Figure 3",
        "All three beat every tnetwork baseline at every snapshot.",
        _school_leads,
        "always",
        "During lessons, contacts hardly cross classes, and a baseline can do as well.",
    ),
    Claim("Figure 3", "Their lead is greatest at lunch.", _lunch, "much greater"),
    Claim(
        "Figure 3",
        "Variable k performs nearly as fixed k does.",
        _variable_k_is_alike,
        "about 0",
        "When classes mingle, a snapshot's modularity peaks at fewer than ten communities.",
    ),
    Claim(
        "Figure 11",
        "Eight communities merge into six over 211 snapshots.",
        _merge_scenario,
        "8, 6, 211",
        "The length of a merge depends on the seed.",
    ),
    Claim(
        "Figure 11",
        "Geodesic NSC with variable k beats every baseline at every snapshot.",
        _merge_leads,
        "always",
        "The paper shows one network; we count the snapshots of several.",
    ),
    Claim(
        "Figure 11",
        "It alone recovers the planted communities at every snapshot.",
        _merge_is_recovered,
        "1.0",
        "The paper shows one network; we count the snapshots of several.",
    ),
    Claim(
        "Figure 12",
        "The football network has 118 teams and 33 snapshots.",
        lambda evidence: _size(evidence.setting("football"), 118, 33),
        "118, 33",
    ),
    Claim(
        "Figure 12",
        "Geodesic NSC with variable k is ahead of the baselines most of the time.",
        _football_leads,
        "largely",
        "Late in a season, most games are within a conference, and the baselines do well too.",
    ),
    Claim("Figure 12", "The baselines do worst in September.", _september, "periodic"),
]
