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
    judge,
    near,
)

HIGH, LOW = Estimate(0.9, (0.85, 0.95)), Estimate(0.5, (0.4, 0.6))


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ([at_least("", HIGH, 0.8), at_most("", LOW, 0.8)], "holds"),
        ([at_least("", HIGH, 0.8), at_least("", LOW, 0.8)], "holds in part"),
        ([at_least("", HIGH, 0.88)], "holds in part"),
        ([at_least("", LOW, 0.8), near("", HIGH, 0.5, 0.1)], "does not hold"),
        ([at_least("", Estimate(1), 1), near("", Estimate(8), 8)], "holds"),
        ([above("", Estimate(0, (0, 0)))], "does not hold"),
    ],
)
def test_the_rule(checks, verdict):
    assert by_intervals(checks) == verdict


@pytest.mark.parametrize("checks", [lambda _: [], lambda _: [above("x", Estimate(np.nan))]])
def test_nothing_to_check_is_no_verdict(checks):
    assert judge(Claim("", "", checks), Evidence({})).verdict == "missing"


def test_without_results_every_claim_is_missing():
    judged = page.judge_all(Evidence({}))
    assert {one.verdict for one in judged} == {"missing"}
