import os
import runpy
import sys
from contextlib import closing
from pathlib import Path

import pytest

# Set before numpy loads, and inherited by child processes: the tests already fill every core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["MPLBACKEND"] = "Agg"

STARTUP = Path(__file__).with_name("startup")
runpy.run_path(str(STARTUP / "sitecustomize.py"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), str(STARTUP)]))

import numpy as np  # noqa: E402

from sdcd import TemporalNetwork  # noqa: E402
from sdcd.metrics import ami  # noqa: E402


def pytest_make_parametrize_id(val, argname):
    # Archives embed the time, and parallel workers must agree on every test's name.
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def fork_python():
    """Start a Python process without waiting for the libraries to load: see forking.py."""
    with closing(runpy.run_path(str(Path(__file__).with_name("forking.py")))["Server"]()) as server:
        yield server.start


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def planted():
    """Sample a block model on given (T, d) labels; -1 is absent. Edges repeat with `keep`."""

    def sample(labels, p_in, p_out, keep=0.0, seed=0):
        rng, size = np.random.default_rng(seed), labels.shape[1]
        draws, snapshots = rng.random((size, size)), []
        for row in labels:
            draws = np.where(rng.random((size, size)) < keep, draws, rng.random((size, size)))
            edges = draws < np.where(row[:, None] == row, p_in, p_out)
            upper = np.triu(edges & (row >= 0) & (row >= 0)[:, None], 1)
            snapshots.append(upper | upper.T)
        return TemporalNetwork(snapshots, present=labels >= 0)

    return sample


@pytest.fixture
def equal_blocks():
    return lambda n_snapshots, size, k: np.tile(np.arange(size) * k // size, (n_snapshots, 1))


@pytest.fixture
def mean_ami():
    def score(truth, found):
        return np.mean([ami(a[a >= 0], b[a >= 0]) for a, b in zip(truth, found, strict=True)])

    return score
