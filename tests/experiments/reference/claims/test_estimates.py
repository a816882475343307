import numpy as np
import pytest
from scipy import stats

from sdcd.experiments.reference.claims.estimates import Estimate, mean, median_gain, share


def test_networks_are_resampled_whole():
    values = np.random.default_rng(0).normal(size=60)
    expected = stats.bootstrap([values], np.mean, method="percentile").confidence_interval
    # Repeating a network's value at every snapshot adds no evidence.
    estimate = mean(np.tile(values[:, None], 20))
    assert estimate.value == pytest.approx(values.mean())
    assert estimate.interval == pytest.approx(tuple(expected), abs=0.04)


def test_one_networks_dependent_snapshots_give_a_wider_interval():
    rng = np.random.default_rng(0)
    runs = np.repeat(rng.normal(size=20), 20)
    dependent, independent = (np.ptp(mean(x[None]).interval) for x in (runs, rng.permutation(runs)))
    assert dependent > 2 * independent


def test_differences_are_paired_over_the_networks_that_both_have():
    scores = np.random.default_rng(0).random((10, 5))
    others = scores - 0.01
    others[7:] = np.nan
    assert median_gain(scores, others).interval == pytest.approx((0.01, 0.01))


def test_a_share_counts_only_snapshots_that_exist():
    scores = np.array([[1, 1, np.nan], [1, 0, 1]])
    assert share(scores == 1, scores).value == 0.8


def test_a_near_miss_is_not_rounded_to_perfection():
    assert str(Estimate(0.9996, (0.95, 1.0))) == "0.9996 [0.950, 1.000]"
    assert str(Estimate(104)) == "104"
