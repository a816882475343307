import numpy as np
import pytest


@pytest.fixture
def random_tree():
    """Draw unbalanced trees, some of whose clusters have a single child."""

    def grow(nodes, rng, root=True):
        if not root and (len(nodes) == 1 or rng.random() < 0.3):
            return nodes.tolist()
        parts = rng.integers(rng.integers(2, 5), size=len(nodes))
        return [grow(nodes[parts == part], rng, False) for part in np.unique(parts)]

    return lambda n_nodes, rng: grow(np.arange(n_nodes), rng)
