import numpy as np
import pytest
from scipy import linalg

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.generators import coblock_model, dynamic_sbm
from sdcd.metrics import ami

SMOOTHINGS = ["static", "aggregate", "geodesic"]


def fit(network, k, smoothing="geodesic", method="nsc", **parameters):
    return CommunityTracker(k, method, smoothing, random_state=0, **parameters).fit(network)


def score(truth, labels):
    return np.mean(list(map(ami, truth, labels)))


@pytest.fixture(scope="module")
def merging():
    """Four communities, of which two are one from snapshot 6."""
    rng = np.random.default_rng(0)
    truth = np.tile(np.arange(80) // 20, (12, 1))
    truth[6:] = np.minimum(truth[6:], 2)
    chances = np.where(truth[:, :, None] == truth[:, None], 0.8, 0.03)
    upper = np.triu(rng.random(chances.shape) < chances, 1)
    return upper | upper.swapaxes(1, 2), truth


@pytest.mark.parametrize(
    "options",
    [{}, {"solver": "bmm"}, {"objective": "literal"}, {"init": "ends"}, {"objective": "subspaces"}],
    ids=str,
)
def test_the_geodesic_beats_both_controls_on_the_papers_model(options):
    network, truth = dynamic_sbm(random_state=0)
    static, aggregate = (score(truth, fit(network, 2, each).labels_) for each in SMOOTHINGS[:2])
    found = score(truth, fit(network, 2, **options).labels_)
    assert static < 0.4 < aggregate < found and found > 0.8


def test_a_long_sparse_sequence_is_tracked_without_dense_matrices():
    network, truth = dynamic_sbm(600, 40, 3, 0.04, 0.01, 0.002, random_state=0)
    assert score(truth, fit(network, 3).labels_) > 0.9


def test_empty_ends_take_the_nearest_embedding_rather_than_an_extrapolation():
    network, truth = dynamic_sbm(300, 2, 3, 0.12, 0.012, 0, random_state=0)
    tracker = fit([0 * network[0], *network, 0 * network[0]], 3)
    np.testing.assert_array_equal(tracker.embeddings_[[0, 3]], tracker.embeddings_[[1, 2]])
    assert score(truth, tracker.labels_[[0, 3]]) > 0.9


def test_the_power_mean_of_one_large_view_is_its_laplacian():
    network, truth = dynamic_sbm(510, 3, 3, 0.07, 0.007, 0, random_state=0)
    assert score(truth, fit(network, 3, method="pmlsc").labels_) > 0.9


def test_the_aggregate_is_the_static_method_on_the_sum(merging):
    pooled, summed = fit(merging[0], 4, "aggregate"), fit([merging[0].sum(axis=0)], 4, "static")
    assert (pooled.labels_ == summed.labels_).all()
    assert linalg.subspace_angles(pooled.embeddings_[5], summed.embeddings_[0]).max() < 1e-4


@pytest.mark.parametrize("smoothing", ["static", "geodesic", "auto"])
def test_each_snapshot_can_have_its_own_k(merging, smoothing):
    tracker = fit(merging[0], [4] * 6 + [3] * 6, smoothing)
    assert tracker.n_communities_.tolist() == [4] * 6 + [3] * 6
    assert score(merging[1], tracker.labels_) > 0.95


@pytest.mark.parametrize("k_filter", ["gaussian", "median", None])
@pytest.mark.filterwarnings("ignore:the number of communities reached")
def test_variable_k_follows_a_merge(merging, k_filter):
    tracker = fit(merging[0], "auto", max_communities=4, k_filter=k_filter)
    assert tracker.n_components_ == 4
    assert tracker.n_communities_[[0, 4, 7, 11]].tolist() == [4, 4, 3, 3]


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("clique", [3, 4, 6, 15])
@pytest.mark.filterwarnings("error")
def test_k_is_found_in_a_network_smaller_than_the_default_embedding(smoothing, clique):
    cliques = np.kron(np.eye(2), np.ones((clique, clique)))
    assert (fit([cliques] * 3, "auto", smoothing).labels_ == np.repeat([0, 1], clique)).all()


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize(("method", "k", "k_e"), [("nsc", 3, 4), ("smm", 3, 3), ("nsc", 4, 3)])
def test_the_embedding_size_can_differ_from_k(smoothing, method, k, k_e):
    network, truth = dynamic_sbm(80, 5, k, 0.8, 0.05, 0, random_state=0)
    tracker = fit(network, k, smoothing, method, n_components=k_e)
    assert tracker.embeddings_.shape == (5, 80, k_e)
    assert score(truth, tracker.labels_) > 0.8


def test_uneven_times_place_the_snapshots_on_the_curve():
    network, truth = dynamic_sbm(80, 30, 2, 0.5, 0.1, 0.03, random_state=0)
    kept = np.array([0, 1, 2, 3, 4, 5, 28, 29])
    snapshots = [network[t] for t in kept]
    uneven = fit(TemporalNetwork(snapshots, kept), 2)
    np.testing.assert_allclose(uneven.embeddings_, uneven.geodesic_(kept / 29), atol=1e-6)
    assert uneven.geodesic_.objective[-1] < fit(snapshots, 2).geodesic_.objective[-1]
    assert score(truth[kept], uneven.labels_) > 0.8
    for times in (np.datetime64("2020-02-20") + kept, 1e9 + kept, (8 * kept - 120).astype(np.int8)):
        same = CommunityTracker(2, "nsc", "geodesic", random_state=0).fit(snapshots, times=times)
        np.testing.assert_array_equal(same.embeddings_, uneven.embeddings_)
        np.testing.assert_array_equal(same.times_, times)


@pytest.mark.parametrize("smoothing", [*SMOOTHINGS, "auto"])
@pytest.mark.parametrize("n_columns", [90, 300])
def test_rectangular_coclustering_with_two_numbers_of_communities(smoothing, n_columns):
    blocks = [[0.9, 0.1, 0.5], [0.1, 0.9, 0.5]]
    drawn = coblock_model(80, 4, blocks, 0, n_columns=n_columns, random_state=0)
    tracker = fit(drawn.network, 2, smoothing, "scc", n_column_communities=3)
    assert tracker.n_components_ == 2
    assert score(drawn.labels, tracker.labels_) > 0.95
    assert score(drawn.column_labels, tracker.column_labels_) > 0.9


@pytest.mark.parametrize("smoothing", [*SMOOTHINGS, "auto"])
def test_a_node_that_never_sends_has_no_sending_community(smoothing):
    a = np.kron(np.eye(2), np.ones((6, 6)))
    a[0], a[:, 11] = 0, 0
    tracker = fit([a] * 3, 2, smoothing, "scc")
    assert (tracker.labels_ == [-1] + [0] * 5 + [1] * 6).all()
    assert (tracker.column_labels_ == [0] * 6 + [1] * 5 + [-1]).all()


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_absent_nodes_take_none_of_a_snapshots_communities(smoothing):
    full = np.kron([[1, 0.2, 0], [0.2, 1, 0.01], [0, 0.01, 1]], np.ones((5, 5)))
    present = np.arange(15) < np.array([[15], [10], [15]])
    network = TemporalNetwork([full * np.outer(x, x) for x in present], present=present)
    assert fit(network, [3, 2, 3], smoothing).n_communities_.tolist() == [3, 2, 3]


@pytest.mark.parametrize("call", ["fit", "fit_predict"])
def test_a_warning_points_at_the_callers_line(merging, call):
    with pytest.warns(UserWarning, match="max_communities=3") as caught:
        getattr(CommunityTracker(smoothing="geodesic", max_communities=3), call)(merging[0])
    assert caught[0].filename == __file__
