import numpy as np

from sdcd.tracking.auto.chain import Paths
from sdcd.tracking.auto.visits import count_homecomings, mostly_visits


def test_short_round_trips_are_visits_and_lasting_moves_are_not():
    homes = np.tile(np.arange(40) % 2, (60, 1))
    trips, moves, long_stays = homes.copy(), homes.copy(), homes.copy()
    trips[20:24, :5] ^= 1
    moves[20:, :5] ^= 1
    long_stays[20:45, :5] ^= 1
    verdicts = [mostly_visits(Paths.of_labels(x, 2).beliefs) for x in (trips, moves, long_stays)]
    assert verdicts == [True, False, False]
    counts = [count_homecomings(Paths.of_labels(x, 2).beliefs) for x in (trips, moves, long_stays)]
    assert counts == [5, 0, 5]
