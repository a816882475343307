from dataclasses import replace

import numpy as np
import pytest

from sdcd.grassmann import pooling
from sdcd.grassmann.pooling import Pool


@pytest.mark.parametrize("size", [20, 300])
@pytest.mark.parametrize(
    "times",
    [np.linspace(0, 1, 5), np.linspace(0, 1, 50), np.append(np.linspace(0, 0.01, 20), 1)],
    ids=["few", "many", "bunched"],
)
def test_the_sums_hold_the_energy_of_any_geodesic(planted, energy, monkeypatch, size, times):
    monkeypatch.setattr(pooling, "_BATCH_VALUES", 2000)  # several batches, the last one short
    curve, grams = planted(size, 2, times, noise=0.5)
    grams = [replace(gram, scale=1 + index % 3) for index, gram in enumerate(grams)]
    pool = Pool(grams, times)
    assert len(pool.times) <= 8 and (pool.dense is None) == (size == 300)
    for other in (curve, replace(curve, angles=np.array([-1.5, 0.1]))):
        bases = other(pool.times)
        pooled = sum(np.trace(u.T @ pool.apply(u)[q]) for q, u in enumerate(bases))
        assert pooled == pytest.approx(energy(other, grams, times), rel=1e-4)
