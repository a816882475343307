import numpy as np
import pytest

from sdcd.experiments.reference.claims import page
from sdcd.experiments.reference.claims.estimates import Estimate
from sdcd.experiments.reference.claims.evidence import Evidence
from sdcd.experiments.reference.claims.verdicts import (
    Claim,
    above,
    at_least,
    at_most,
    by_intervals,
    by_values,
    judge,
    near,
)

HIGH, LOW = Estimate(0.9, (0.85, 0.95)), Estimate(0.5, (0.4, 0.6))


@pytest.mark.parametrize(
    ("checks", "paper", "own"),
    [
        ([at_least("", HIGH, 0.8), at_most("", LOW, 0.8)], "holds", "met"),
        ([at_least("", HIGH, 0.8), at_least("", LOW, 0.8)], "holds in part", "missed"),
        ([at_least("", HIGH, 0.88)], "holds in part", "met"),
        ([at_least("", LOW, 0.8), near("", HIGH, 0.5, 0.1)], "does not hold", "missed"),
        ([at_least("", Estimate(1), 1), near("", Estimate(8), 8)], "holds", "met"),
        ([above("", Estimate(0, (0, 0)))], "does not hold", "missed"),
    ],
)
def test_the_rules(checks, paper, own):
    assert (by_intervals(checks), by_values(checks)) == (paper, own)


@pytest.mark.parametrize("checks", [lambda _: [], lambda _: [above("x", Estimate(np.nan))]])
def test_nothing_to_check_is_no_verdict(checks):
    assert judge(Claim("", "", checks), Evidence({}), by_intervals).verdict == "missing"


def test_without_results_every_claim_is_missing():
    judged = page.judge_all(Evidence({}))
    assert {one.verdict for judgements in judged.values() for one in judgements} == {"missing"}
