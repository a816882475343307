"""Spells and levels, against the tables that they stand for."""

import numpy as np
import pytest

from sdcd.history.labels import StateLabels
from sdcd.history.nesting import Nesting
from sdcd.history.spells import Spells
from sdcd.history.table import members_of, to_table


@pytest.mark.parametrize("seed", range(4))
def test_spells_say_all_that_the_table_does(seed):
    rng = np.random.default_rng(seed)
    table = rng.choice([-1, 0, 0, 0, 3, 70], (9, 14))
    table[4], table[:, 0] = -1, -1
    confidence = rng.random(table.shape, np.float32)
    spells, states = Spells.of_table(table, confidence), StateLabels.of_table(table)
    np.testing.assert_array_equal(spells.paths(np.arange(14)), table)
    np.testing.assert_array_equal(spells.cells, states.cells)
    for name in ("node", "snapshot", "label"):
        np.testing.assert_array_equal(getattr(spells.spelt_out(), name), getattr(states, name))
    ids = np.append(spells.community, -1)
    for row, places in zip(table, spells.places([np.arange(1, 14, 2)] * 9), strict=True):
        np.testing.assert_array_equal(ids[places], row[1::2])
    moved = (table[1:] != table[:-1]) & (table[1:] >= 0) & (table[:-1] >= 0)
    np.testing.assert_array_equal(spells.moves(), [table[:-1].T[moved.T], table[1:].T[moved.T]])
    for at, node in enumerate(spells.node):
        own = confidence[spells.first[at] : spells.stop[at], node]
        assert spells.total_confidence[at] == pytest.approx(own.sum())
        assert spells.least_confidence[at] == own.min()


def test_levels_group_the_ids_and_keep_an_idle_node_in_its_part():
    table = np.array([[0, 0, 0, 0, 0, 1, 1, 2, 2]] * 3)
    parts = np.array([[0, 0, 0, 1, 1, 2, 2, 3, 3]] * 3)
    has_edge = np.ones(table.shape, bool)
    has_edge[1, 4] = False
    tracked, finer = (StateLabels.of_table(x, has_edge=has_edge) for x in (table, parts))
    nesting = Nesting(tracked, 3, [np.array([7, 2, 7])], finer)
    found = [to_table(nesting.relabel(members_of(table), at), (3, 9)) for at in range(len(nesting))]
    np.testing.assert_array_equal(found, [table % 2, table, parts])
