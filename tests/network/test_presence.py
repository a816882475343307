import numpy as np
import pytest
from scipy import sparse

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.generators import dynamic_sbm
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot


@pytest.mark.parametrize("share", [0, 0.2, 0.7, 1])
def test_runs_hold_what_the_mask_does(share):
    mask = np.random.default_rng(0).random((9, 30)) < share
    lists = list(map(np.flatnonzero, mask))
    span = np.logical_or.accumulate(mask) & np.logical_or.accumulate(mask[::-1])[::-1]
    for presence, expected in (
        (Presence.of_mask(mask), mask),
        (Presence.listed(lists, 30), mask),
        (Presence.spanning(lists, 30), span),
    ):
        assert np.array_equal(presence.mask(), expected)
        assert presence.counts.tolist() == expected.sum(axis=1).tolist()
        rows = [np.flatnonzero(row).tolist() for row in expected]
        assert [nodes.tolist() for nodes in presence] == rows
        assert presence.at(4).tolist() == rows[4]


def narrow_and_wide(n_nodes=120):
    network = dynamic_sbm(n_snapshots=6, p_in=0.5, random_state=0).network
    rng, snapshots, lists = np.random.default_rng(0), [], []
    for matrix in network:
        nodes = np.flatnonzero(rng.random(120) < 0.8)
        snapshots.append(Snapshot((matrix[nodes][:, nodes],), nodes, nodes))
        lists.append(nodes)
    presence = Presence.spanning(lists, n_nodes)
    narrow = TemporalNetwork._of_snapshots(snapshots, None, [list(range(n_nodes))], [presence])
    masks = (sparse.diags_array(1.0 * np.isin(range(120), nodes)) for nodes in lists)
    return narrow, [mask @ matrix @ mask for mask, matrix in zip(masks, network, strict=True)]


@pytest.mark.parametrize("smoothing", ["auto", "geodesic"])
def test_snapshots_over_their_own_nodes_give_the_same_fit(smoothing):
    narrow, matrices = narrow_and_wide()
    assert not any((a != b).nnz for a, b in zip(narrow, matrices, strict=True))
    wide = TemporalNetwork(matrices, present=narrow.present)
    ours, theirs = (CommunityTracker(2, "nsc", smoothing, random_state=0) for _ in range(2))
    assert np.array_equal(ours.fit_predict(narrow), theirs.fit_predict(wide))


def test_a_table_that_cannot_fit_is_refused_and_names_to_frame(monkeypatch):
    network = narrow_and_wide(n_nodes=500_000)[0]
    tracker = CommunityTracker(random_state=0).fit(network)
    assert not {"views", "present"} & set(vars(network))
    little = type("Memory", (), {"available": 10**6})
    monkeypatch.setattr("psutil.virtual_memory", lambda: little)
    for owner, name in ((tracker, "labels_"), (tracker, "confidence_"), (network, "views")):
        with pytest.raises(MemoryError, match="to_frame"):
            getattr(owner, name)
    assert len(tracker.to_frame()) == network._presence[0].counts.sum()
