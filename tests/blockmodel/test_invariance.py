"""What must not matter: an unrelated component, repeated snapshots, units and the nodes' order."""

import numpy as np
import pytest
from scipy import sparse

from sdcd import CommunityTracker


def track(snapshots):
    return CommunityTracker(random_state=0).fit(snapshots).labels_


@pytest.fixture(params=range(3))
def leagues(request, planted, equal_blocks):
    """Eight teams in pairs that meet more than the rest, with counts, and a few nodes that move."""
    rng, teams = np.random.default_rng(request.param), equal_blocks(10, 160, 8)
    movers = rng.choice(160, 8, replace=False)
    teams[5:, movers] = (teams[5:, movers] + 3) % 8
    layers = (
        planted(labels, p_in, 0.005, seed=rng.integers(99))
        for labels, p_in in ((teams, 0.35), (teams // 2, 0.04))
    )
    edges = np.array([a.toarray() + b.toarray() > 0 for a, b in zip(*layers, strict=True)])
    counts = np.triu(edges * rng.geometric(0.5, edges.shape))
    return counts + counts.swapaxes(1, 2), teams


def test_an_unrelated_component_changes_nothing(leagues, planted, equal_blocks, mean_ami):
    edges, teams = leagues
    others = planted(equal_blocks(10, 1000, 5), 0.05, 0.002)
    together = track([sparse.block_diag(pair) for pair in zip(edges, others, strict=True)])
    assert mean_ami(track(edges), together[:, :160]) > 0.99
    assert mean_ami(teams, together[:, :160]) > 0.97
    assert not set(together[:, :160].flat) & set(together[:, 160:].flat)


def test_giving_each_snapshot_twice_changes_nothing(leagues, mean_ami):
    edges, _ = leagues
    assert mean_ami(track(edges), track(edges.repeat(2, axis=0))[::2]) > 0.98


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_the_weights_changes_nothing(leagues, unit):
    edges, _ = leagues
    assert np.array_equal(track(edges), track(unit * edges))


def test_the_order_of_the_nodes_changes_nothing(leagues, mean_ami):
    (edges, _), order = leagues, np.random.default_rng(0).permutation(160)
    assert mean_ami(track(edges)[:, order], track(edges[:, order][..., order])) > 0.99
