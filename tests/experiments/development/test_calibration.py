import numpy as np

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.experiments.development.calibration import judge_by_record
from sdcd.network.labelled import LabelledNetwork


def test_a_record_confirms_refutes_or_cannot_judge():
    groups = np.tile(np.arange(60) // 10, (16, 1))
    groups[4:, [0, 1, 2]] = 1
    groups[8:, 30:40], groups[12:, 50:] = 2, 4
    strays = np.triu(np.random.default_rng(0).random((16, 60, 60)) < 0.03, 1)
    edges = (groups[:, :, None] == groups[:, None]) | strays | strays.transpose(0, 2, 1)
    network = TemporalNetwork(list(1.0 * edges))
    tracker = CommunityTracker(random_state=0).fit(network)
    record = groups.copy()
    record[:, 1], record[:, 2], record[:, 50:] = 0, -1, 5
    table = judge_by_record(tracker, LabelledNetwork(network, record))
    assert table[["snapshot", "kind", "node", "true"]].to_numpy().tolist() == [
        [4, "move", 0, True],
        [4, "move", 1, False],
        [8, "merge", None, True],
        [12, "merge", None, False],
    ]
