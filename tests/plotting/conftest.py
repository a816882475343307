import numpy as np
import pytest
from matplotlib.figure import Figure

from sdcd import CommunityTracker, TemporalNetwork


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="session")
def tracker():
    """Two cliques with awkward names, between which the node $x^$ moves."""
    labels = np.array([[0, 0, 0, 0, 1, 1, 1]] * 2 + [[1, 0, 0, 0, 1, 1, 1]] * 2)
    network = TemporalNetwork(
        labels[:, :, None] == labels[:, None, :],
        np.arange("2020-01", "2020-05", dtype="M8[M]"),
        nodes=["$x^$", "_a", r"\$", "=1+1", "e", "f", "g" * 99],
    )
    return CommunityTracker(2, smoothing="static", random_state=0).fit(network)
