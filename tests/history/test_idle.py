import numpy as np
import pytest

from sdcd import CommunityTracker
from sdcd.generators import dynamic_sbm
from sdcd.tracking.isolated import label_isolated


def filled(labels, limit=2, times=None):
    labels = np.array(labels)
    memberships = 1.0 * (labels[..., None] == np.arange(labels.max() + 1))
    times = np.arange(len(labels)) if times is None else np.array(times)
    present = np.full(labels.shape, True)
    label_isolated(labels, memberships, present, times, np.full(len(labels), limit))
    np.testing.assert_array_equal(memberships, np.eye(memberships.shape[2])[labels])
    return labels.tolist()


@pytest.mark.parametrize(("time", "label"), [(1, 0), (9, 1)])
def test_the_nearest_time_decides(time, label):
    assert filled([[0, 1, 0], [0, 1, -1], [0, 1, 1]], times=[0, time, 10])[1] == [0, 1, label]


def test_a_node_follows_its_fellows_when_their_id_has_died():
    assert filled([[0, 0, 1, 1], [0, 0, 2, -1]], limit=5)[1] == [0, 0, 2, 2]


def test_a_community_out_of_sight_lives_on_if_there_is_room():
    assert filled([[0, 0, 0, 1], [0, 0, 0, -1]])[1] == [0, 0, 0, 1]
    assert filled([[0, 0, 0, 1], [0, 0, 2, -1]])[1] == [0, 0, 2, 0]


def test_an_empty_snapshot_copies_its_neighbour():
    assert filled([[-1, -1, -1], [0, 1, 1]])[0] == [0, 1, 1]


@pytest.mark.parametrize("method", ["nsc", "csc"])
def test_sparse_snapshots_never_have_more_communities_than_asked_for(method):
    network, _ = dynamic_sbm(60, 12, 2, 0.04, 0.004, random_state=0)
    tracker = CommunityTracker(2, method, "static", random_state=0).fit(network)
    assert tracker.n_communities_.max() == 2 and (tracker.labels_ >= 0).all()
