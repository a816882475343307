from collections import Counter

import numpy as np
import pytest

from sdcd.experiments.datasets.scripted import scripted_history
from sdcd.experiments.running.event_rule import Record


def test_the_true_ids_hold_the_scripts_merges_and_splits_but_not_its_silences():
    network, labels = data = scripted_history(n_events=2, n_rests=4, turnover=0.1, random_state=0)
    assert network.n_nodes > 600 and not network.is_weighted
    assert np.array_equal(labels >= 0, [one.sum(axis=1) > 0 for one in network])
    # A split begins an id and a merge ends one.
    in_sight = [event for event in Record(data).events if event.is_in_sight]
    assert Counter(event.begins for event in in_sight) == {True: 2, False: 2}


def test_without_a_script_or_moves_nothing_changes():
    record = Record(scripted_history(p_switch=0, random_state=0))
    assert record.events == record.moves_of(record.labels) == []


@pytest.mark.parametrize(
    ("params", "message"),
    [({"n_events": 3}, "need 19 communities"), ({"n_snapshots": 9}, "at least 15")],
)
def test_a_script_that_does_not_fit_is_refused(params, message):
    with pytest.raises(ValueError, match=message):
        scripted_history.check(**params)
