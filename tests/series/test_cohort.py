import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sdcd import TemporalNetwork, fit_cohort, read_series
from sdcd.cohort.permutation import permutation_test


def cliques(labels, seed):
    """The nodes come in another order for each seed."""
    order = np.random.default_rng(seed).permutation(len(labels))
    matrix = np.equal.outer(labels, labels)[np.ix_(order, order)] + 0.01
    return TemporalNetwork([matrix] * 3, nodes=order.tolist())


def homes(tracker):
    return pd.Series(tracker.labels_[0], tracker.nodes_).sort_index().tolist()


@pytest.mark.parametrize("smoothing", ["auto", "static"])
def test_an_id_means_the_same_in_all_subjects_in_any_order(smoothing):
    usual, other = np.repeat([0, 1, 2], [10, 10, 16]), np.repeat([0, 1, 2], [20, 10, 6])
    networks = {f"s{at}": cliques(x, at) for at, x in enumerate([usual, other] * 2)}
    settings = {"n_communities": 3, "smoothing": smoothing, "random_state": 0}
    cohort = fit_cohort(networks, **settings)
    ids = {name: homes(tracker) for name, tracker in cohort.trackers.items()}
    assert (ids["s0"], ids["s1"]) == (ids["s2"], ids["s3"])
    assert ids["s0"][25] == ids["s1"][25]
    assert len(set(ids["s0"])) == len(set(ids["s1"])) == 3
    assert ids["s1"][35] not in ids["s0"]
    with joblib.parallel_config(backend="threading", n_jobs=2):
        backwards = fit_cohort(dict(reversed(networks.items())), **settings)
    assert {name: homes(tracker) for name, tracker in backwards.trackers.items()} == ids
    table = cohort.summary("communities")
    assert table.groupby("subject")["community"].agg(set).to_dict() == {
        name: set(labels) for name, labels in ids.items()
    }


def test_groups_differ_by_their_movers_and_not_by_their_autocorrelation(signals):
    kinds = {"fast": (0, []), "slow": (0.9, []), "moving": (0, [8])}
    groups = {(kind, n): kind for kind in kinds for n in range(6)}
    networks = {
        name: read_series(signals(seed, *kinds[name[0]])) for seed, name in enumerate(groups)
    }
    cohort = fit_cohort(networks, random_state=0)

    def against_fast(kind):
        chosen = {name: group for name, group in groups.items() if group in ("fast", kind)}
        return cohort.compare(chosen, n_permutations=999)

    slow = against_fast("slow")
    assert slow["mean_slow"].mean() < 0.005
    assert slow["p_corrected"].min() > 0.5
    assert against_fast("moving").query("p_corrected < 0.05")["node"].tolist() == [8]
    assert set(cohort.summary("events")["subject"]) >= {("moving", n) for n in range(6)}
    with pytest.raises(ValueError, match="'nobody' is not a subject"):
        cohort.compare({"nobody": "fast"})
    with pytest.raises(ValueError, match=r"no measure 'speed'.*promiscuity"):
        cohort.compare(groups, "speed")


def test_p_values_are_those_of_all_permutations():
    values, groups = np.random.default_rng(0).standard_normal((9, 3)), np.repeat([0, 1], [4, 5])
    values[:4, 0] += 2

    def exact(statistic):
        places = np.arange(4), np.arange(4, 9)
        return stats.permutation_test(places, statistic, n_resamples=np.inf).null_distribution

    def size(one, other):
        return np.abs(stats.ttest_ind(values[one], values[other]).statistic)

    observed = size(groups == 0, groups == 1) - 1e-9
    alone, corrected = permutation_test(values, groups, 4999, np.random.default_rng(0))
    largest = exact(lambda *places: size(*places).max())
    assert corrected == pytest.approx((largest[:, None] >= observed).mean(axis=0), abs=0.02)
    first = exact(lambda *places: size(*places)[0])
    assert alone[0] == pytest.approx((first >= observed[0]).mean(), abs=0.01)


def test_a_failing_subject_is_named():
    with pytest.raises(ValueError, match="subject 'bad'"):
        fit_cohort({"bad": [np.full((3, 3), np.inf)]})
