from itertools import product

import numpy as np
import pytest

from sdcd.tracking.auto.chain import Paths, Prior, forward_backward


@pytest.mark.parametrize("seed", range(3))
def test_forward_backward_equals_a_sum_over_all_paths(seed):
    rng = np.random.default_rng(seed)
    length, k, size = 4, 3, 5
    evidence = rng.normal(0, 2, (length, k, size)).astype(np.float32)
    prior = Prior(rng.dirichlet(np.ones(k)), rng.dirichlet(np.ones(k), (length - 1, k)), 0.0)
    paths = np.array(list(product(range(k), repeat=length)))
    steps = np.arange(length)
    chance = prior.transitions[steps[:-1], paths[:, :-1], paths[:, 1:]].prod(axis=1)
    chance *= prior.initial[paths[:, 0]]
    posterior = chance[:, None] * np.exp(evidence[steps, paths].sum(axis=1))
    posterior /= posterior.sum(axis=0)
    states = np.eye(k)[paths]

    found = forward_backward(evidence.copy(), prior)

    assert np.allclose(found.beliefs, np.einsum("ptk,pn->tkn", states, posterior), atol=1e-5)
    moves = np.einsum("pta,ptb,pn->tab", states[:, :-1], states[:, 1:], posterior)
    assert np.allclose(found.moves, moves, atol=1e-4)
    divergence = (posterior * np.log(posterior / chance[:, None])).sum()
    assert found.divergence == pytest.approx(divergence, abs=1e-3)


def test_the_switching_rate_follows_the_gaps_and_a_burst_keeps_its_own():
    rng = np.random.default_rng(0)
    gaps = np.tile([1.0, 3.0], 15)
    flips = rng.random((30, 2000)) < 0.01 * gaps[:, None]
    flips[10] = rng.random(2000) < 0.5
    labels = np.cumsum(np.vstack([np.arange(2000) % 2, flips]), axis=0) % 2

    leaving = Prior.estimate(Paths.of_labels(labels, 2), gaps, np.zeros(2, int)).transitions[
        :, 0, 1
    ]

    assert leaving[10] == pytest.approx(0.5, abs=0.05)
    assert np.allclose(np.delete(leaving, 10), 0.01 * np.delete(gaps, 10), rtol=0.1)
