from dataclasses import replace

import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.history.record import TableHistory
from sdcd.report.results import Results, Side

NAMES = [
    "</script><script>window.injected = 1</script>",
    '<img src="x.png" onerror="window.injected = 1">',
    'O\'Neil "Bo"; &amp; $title %{x}',
    "שלום עולם",
    "👩‍👩‍👧 Zoë",
    "<!-- =1+1",
    "x" * 300,
    "__proto__",
]


@pytest.fixture(scope="session")
def names():
    return NAMES


@pytest.fixture(scope="session")
def tracker():
    """Two cliques with awkward names. The first node changes sides in March."""
    labels = np.array([[0, 0, 0, 0, 1, 1, 1, 1]] * 2 + [[1, 0, 0, 0, 1, 1, 1, 1]] * 2)
    network = TemporalNetwork(
        labels[:, :, None] == labels[:, None, :],
        np.arange("2020-01", "2020-05", dtype="M8[M]"),
        nodes=NAMES,
    )
    fitted = CommunityTracker(2, smoothing="static", random_state=0).fit(network)
    assert fitted.labels_.tolist() == labels.tolist()
    return fitted


@pytest.fixture(scope="session")
def random_network():
    def make(kind, seed=0, times=None):
        """Weighted snapshots with self-loops, in which the last node comes late."""
        rng = np.random.default_rng(seed)
        shape = (4, 2 if kind == "multiview" else 1, 12, 9 if kind == "bipartite" else 12)
        dense = rng.integers(1, 9, shape) / 4 * (rng.random(shape) < 0.5)
        if kind == "signed":
            dense *= rng.choice([-1, 1], shape)
        if kind not in ("directed", "bipartite"):
            dense = np.triu(dense) + np.triu(dense, 1).swapaxes(2, 3)
        present = np.ones((4, 12), dtype=bool)
        dense[0, :, -1], present[0, -1] = 0, False
        if kind != "bipartite":
            dense[0, :, :, -1] = 0
        nodes = [f"n{number}" for number in range(12)]
        columns = [f"film {number}" for number in range(9)] if kind == "bipartite" else None
        network = TemporalNetwork(
            list(dense), times, nodes=nodes, column_nodes=columns, present=present
        )
        return network, dense

    return make


@pytest.fixture
def story():
    """n0 may have moved, n8 comes late, and then community 2 surely merges into 1."""
    labels = np.array(
        [
            [0, 0, 0, 0, 1, 1, 1, 1, -1, 2, 2, 2],
            [1, 0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2],
            [1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1],
        ]
    )
    confidence = np.where(labels < 0, np.nan, [[0.9], [0.6], [0.8]])
    side = Side.of_table(
        labels, [f"n{node}" for node in range(12)], 2000 + np.arange(3), confidence
    )
    changes = TableHistory(labels).changes.with_columns(confidence=np.array([0.95, 0.6]))
    return Results([replace(side, weigh=lambda: changes)])


@pytest.fixture(params=[1, 200, 10**6])
def any_batch(request, monkeypatch):
    """Read the snapshots one by one, a few at a time, and all at once."""
    monkeypatch.setattr("sdcd.report.batches._BATCH", request.param)
