import pickle

import numpy as np
import pytest

from sdcd import CommunityTracker, read_series


def fit(network):
    return CommunityTracker(random_state=0).fit(network)


@pytest.mark.parametrize("n_rows", [599, 600])
def test_a_surrogate_keeps_spectra_and_cross_correlations(signals, n_rows):
    values = signals(0, 0.9)[:n_rows]
    surrogate = read_series(values)._series.surrogate(np.random.default_rng(0)).values
    for lag in (0, 1, 17):
        expected, got = (x.T @ np.roll(x, lag, axis=0) for x in (values, surrogate))
        np.testing.assert_allclose(got, expected, atol=1e-6)
    assert abs(np.corrcoef(values[:, 0], surrogate[:, 0])[0, 1]) < 0.5


@pytest.mark.parametrize(("memory", "step"), [(0, 10), (0.9, 50), (0.9, 10)])
def test_stationary_series_have_next_to_no_events(signals, memory, step):
    trackers = [fit(read_series(signals(seed, memory), 50, step)) for seed in range(4)]
    assert sum(len(tracker.events_) for tracker in trackers) <= 2
    assert all(tracker.n_communities_.min() >= 3 for tracker in trackers)


@pytest.mark.parametrize("memory", [0, 0.9])
@pytest.mark.parametrize("missing", [0, 0.05])
def test_movers_are_found(signals, memory, missing):
    values = signals(1, memory, movers=[0, 8])
    values[np.random.default_rng(0).random(values.shape) < missing] = np.nan
    events = fit(read_series(values, 50, 25)).summary("events")
    assert sorted(events["node"]) == [0, 8]
    assert events["time"].between(225, 350).all()
    assert (events["confidence"] >= 0.5).all()


def test_slices_and_pickles_keep_the_series(signals):
    network = read_series(signals(2, 0.9))
    fitted = fit(pickle.loads(pickle.dumps(network))[2:])._edges()
    mean = np.mean([snapshot.toarray() for snapshot in network[2:]], axis=0)
    for snapshot in fitted:
        np.testing.assert_allclose(snapshot.toarray(), mean, atol=1e-9)
