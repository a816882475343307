import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.history.nesting import Nesting
from sdcd.history.table import members_of, to_table


def finest(tracked, parts, has_edge=None):
    states = (StateLabels.of_table(np.array(x), has_edge=has_edge) for x in (tracked, parts))
    nesting = Nesting(next(states), len(tracked), finer=next(states))
    return to_table(nesting.relabel(members_of(np.array(tracked)), 1), np.shape(tracked))


def test_a_part_keeps_its_id_when_it_goes_on_in_another_community():
    tracked = [[0, 0, 0, 0, 1, 1], [2, 2, 3, 3, 1, 1], [4, 4, 1, 1, 1, 1]]
    parts = [[0, 0, 1, 1, 2, 2]] * 3
    assert finest(tracked, parts).tolist() == parts


def test_an_idle_member_is_in_a_part_of_its_own_community():
    tracked = [[0, 0, 0, 1, 1], [1, 1, 0, 1, 1], [1, 1, 1, 1, 1]]
    has_edge = np.ones((3, 5), bool)
    has_edge[1:, 2] = False
    found = finest(tracked, [[0, 0, 0, 1, 1]] * 3, has_edge)
    assert found[1, 2] not in (-1, 0, 1)  # Its part has left its community without it.
    assert found[2].tolist() == [0, 0, 0, 1, 1]
