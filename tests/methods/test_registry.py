import numpy as np
import pytest
from scipy import sparse

from sdcd import CommunityTracker, Method, TemporalNetwork, register_method
from sdcd.methods import get_method, method_names, registry
from sdcd.metrics import ami

BLOCKS = np.arange(24) // 12
WITHIN = BLOCKS[:, None] == BLOCKS


def network_of(kind):
    """Two clear blocks. Signs and directions first show in snapshot 1."""
    rng, snapshots = np.random.default_rng(0), []
    for t in range(3):
        across = 0.7 if t and kind == "signed" else 0.1  # a rare sign would get another method
        a = 1.0 * (rng.random(WITHIN.shape) < np.where(WITHIN, 0.9, across))
        if not (t and "directed" in kind):
            a = np.triu(a, 1) + np.triu(a, 1).T
        if t and "signed" in kind:
            a = np.where(WITHIN, a, -a)
        a = a[:, 2:] if "bipartite" in kind else a
        snapshots.append([a, a] if "multiview" in kind else a)
    return TemporalNetwork(snapshots)


@pytest.mark.parametrize("smoothing", ["static", "aggregate", "geodesic", "auto"])
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("simple", "nsc"),
        ("signed", "spmsc"),
        ("directed", "ddsc"),
        ("multiview", "gmvsc"),
        ("bipartite", "scc"),
        ("signed directed", "general"),
        ("signed multiview", "general"),
        ("directed multiview", "general"),
        ("signed bipartite multiview", "general"),
    ],
)
def test_auto_picks_a_method_that_works(kind, name, smoothing):
    network = network_of(kind)
    tracker = CommunityTracker(2, smoothing=smoothing, random_state=0).fit(network)
    assert (network.kind, tracker.method_) == (kind, name)
    assert ami(BLOCKS, tracker.labels_[1]) == pytest.approx(1)
    if "bipartite" in kind:
        assert ami(BLOCKS[2:], tracker.column_labels_[1]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("kind", "cause", "remedy", "able"),
    [
        ("signed", "snapshot 1 has negative weights", "spmsc", "srsc gmsc spmsc"),
        ("directed", "snapshot 1 is not symmetric", "ddsc", "ddsc bsc rwsc scc motif"),
        ("multiview", "snapshot 0 has 2 views", "gmvsc", "gmvsc pmlsc"),
        ("bipartite", "snapshot 0 is bipartite", "scc", "scc"),
        ("signed directed", "snapshot 1", "auto", ""),
    ],
)
def test_a_refusal_names_the_snapshot_and_a_method_that_fits(kind, cause, remedy, able):
    network = network_of(kind)
    assert [name for name in method_names() if get_method(name).fits(network)] == able.split()
    for name in set(method_names()) - set(able.split()):
        with pytest.raises(ValueError, match=f"'{name}'.*{cause}.*use method='{remedy}'"):
            CommunityTracker(2, name).fit(network)


def test_the_geometric_mean_refuses_a_large_network():
    path = sparse.diags_array([-1.0, -1.0], offsets=[-1, 1], shape=(2001, 2001))
    with pytest.raises(ValueError, match=r"2001 nodes.*allow 2000; use method='spmsc'"):
        CommunityTracker(2, "gmsc").fit([path])


def test_a_registered_method_works_by_name(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    register_method(Method("mine", lambda a, sign=1.0: sign * a, "trailing"))
    tracker = CommunityTracker(2, "mine", "geodesic", method_params={"sign": -1}, random_state=0)
    assert ami(BLOCKS, tracker.fit_predict(network_of("simple"))[0]) == pytest.approx(1)
    for taken in ("nsc", "auto", "general"):
        with pytest.raises(ValueError, match="built-in"):
            register_method(Method(taken, abs))


@pytest.mark.parametrize(
    "fields", [{"end": "top"}, {"accepts": {"weighted"}}, {"accepts": "bipartite"}]
)
def test_an_impossible_method_is_refused(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Method("mine", abs, **fields)
