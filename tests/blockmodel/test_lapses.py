import numpy as np

from sdcd import CommunityTracker


def dense(network):
    return np.array([each.toarray() for each in network])


def test_noise_among_absent_nodes_is_no_community(planted, equal_blocks, mean_ami):
    truth = equal_blocks(40, 120, 4)
    away = np.zeros(truth.shape, dtype=bool)
    away[22:, :30] = away[22:, ::6] = True
    contacts = planted(np.where(away, -1, truth), 0.25, 0.02, keep=0.8)
    idle = away | (np.random.default_rng(1).random(truth.shape) < 0.5)
    noise = planted(np.where(idle, 0, -1), 0.03, 0, seed=1)
    edges = dense(contacts) + dense(noise)
    assert mean_ami(truth, CommunityTracker(random_state=0).fit_predict(edges)) > 0.99


def test_a_move_to_a_community_whose_edges_never_repeat_is_kept(planted, equal_blocks, mean_ami):
    truth = equal_blocks(30, 180, 3)
    truth[15:, :20] = 2
    close = planted(np.where(truth == 2, -1, truth), 0.25, 0.02, keep=0.9)
    casual = planted(np.where(truth == 2, 2, -1), 0.03, 0, seed=1)
    labels = CommunityTracker(3, random_state=0).fit_predict(dense(close) + dense(casual))
    assert mean_ami(truth, labels) > 0.97
