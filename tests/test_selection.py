import numpy as np
import pytest
from scipy import linalg

from sdcd import generators, geodesic_check, select_n_communities


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "method", "extra"),
    [
        (generators.dynamic_sbm, "auto", {}),
        (generators.dynamic_sbm, "csc", {}),
        (generators.dynamic_sbm, "hsc", {}),
        (generators.signed_sbm, "auto", {"eta_in": 0.1, "eta_out": 0.1}),
        (generators.directed_sbm, "auto", {}),
        (generators.directed_sbm, "scc", {}),
        (generators.multiview_sbm, "auto", {}),
    ],
)
def test_the_planted_number_is_chosen(model, method, extra):
    network, _ = model(60, 3, 3, 0.8, 0.1, random_state=0, **extra)
    assert select_n_communities(network, range(2, 6), method=method, random_state=0) == 3


@pytest.mark.filterwarnings("error")
def test_a_small_network_with_an_empty_snapshot_and_a_lone_node():
    a = np.pad(np.kron(np.eye(2), np.ones((3, 3))), (0, 1))
    assert select_n_communities([a, 0 * a, a], random_state=0) == 2
    assert select_n_communities([a, a, a], times=[0, 1, 5], random_state=0) == 2
    with pytest.raises(ValueError, match="candidates is empty"):
        select_n_communities([a], [])
    with pytest.raises(ValueError, match="only 6 nodes"):
        select_n_communities([a], [8, 9])


def test_the_check_uses_each_modularity_matrix_and_skips_empty_snapshots():
    network, _ = generators.dynamic_sbm(60, 6, 2, 0.6, 0.1, 0.05, random_state=0)
    dense = [each.toarray().astype(float) for each in network]
    vectors = [linalg.eigh(a - np.outer(a.sum(0), a.sum(0)) / a.sum())[1][:, -1] for a in dense]
    expected = linalg.svdvals([*vectors, *np.negative(vectors)])[:6]
    check = geodesic_check([*dense, 0 * dense[0]])
    np.testing.assert_allclose(check.singular_values, expected, atol=1e-4)
    assert check.trajectory.shape == (6, 2)


@pytest.mark.parametrize("method", ["smm", "nsc"])
def test_turnover_leaves_more_residual_energy_than_slow_change(method):
    slow, fast = (
        generators.dynamic_sbm(80, 12, 2, 0.8, 0.1, rate, repeat_switches=True, random_state=0)
        for rate in (0.005, 0.3)
    )
    assert geodesic_check(slow.network, method).residual_energy < 0.1
    assert geodesic_check(fast.network, method).residual_energy > 0.4
