import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.generators import dynamic_sbm
from sdcd.history.record import TableHistory
from sdcd.history.table import filled_table


def filled(text, limit=np.inf):
    labels = np.array([[-1 if c == "." else int(c) for c in row] for row in text.split()])
    present, limits = np.full(labels.shape, True), np.full(len(labels), limit)
    table = filled_table(TableHistory(labels), present, limits, np.arange(len(labels)))
    return ["".join(map(str, row)) for row in table]


def test_a_node_stays_until_an_edge_shows_it_elsewhere():
    assert filled("00110 0011. 0011. 00111") == ["00110", "00110", "00110", "00111"]


def test_a_node_goes_along_when_its_community_merges():
    assert filled("0001111 000000. 000000.")[1:] == ["0000000"] * 2


def test_a_community_out_of_sight_lives_on_if_there_is_room():
    assert filled("00011 000.. 00011")[1] == "00011"
    assert filled("00011 002.. 00211", limit=2)[1] == "00200"


def test_a_straggler_of_a_dead_community_is_no_community():
    rows = filled("00011111 " + "000..... " * 8 + "0000....")
    assert [row[3] for row in rows] == ["1"] + ["0"] * 9


def test_an_empty_snapshot_copies_its_neighbour():
    assert filled("... 011")[0] == "011"


@pytest.mark.parametrize("method", ["nsc", "csc"])
def test_sparse_snapshots_never_have_more_communities_than_asked_for(method):
    network, _ = dynamic_sbm(60, 12, 2, 0.04, 0.004, random_state=0)
    tracker = CommunityTracker(2, method, "static", random_state=0).fit(network)
    assert tracker.n_communities_.max() == 2 and (tracker.labels_ >= 0).all()
