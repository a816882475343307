"""A peer's stored units outlive every edit but one to the code that it runs."""

import shutil
import subprocess
import sys

import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.planning import fingerprint, source_code
from sdcd.experiments.planning.tasks import make_plan

COMMAND = (
    *("experiment=leaderboard", "presets.full=[sbm]", "n_sims=1", "series=null"),
    "baselines=[leiden_warm,multislice_fitted]",
)
BOTH = {"leiden_warm", "multislice_fitted"}


@pytest.fixture(scope="module")
def request_():
    return Composer().requests(COMMAND)[0]


@pytest.fixture
def keys(request_, tmp_path, monkeypatch):
    """Return each peer's key, as read from copies of the files under tmp_path where they exist."""
    find = source_code._path

    def find_copy(module):
        path = find(module)
        copy = tmp_path / f"{module}.py"
        return copy if copy.exists() else path

    def forget():
        for cached in (source_code._read, source_code._visit, fingerprint.partial_hash):
            cached.cache_clear()

    def keys():
        forget()
        return {unit.series.method: unit.key for unit in make_plan(request_).units}

    monkeypatch.setattr(source_code, "_path", find_copy)
    yield keys
    forget()


@pytest.mark.parametrize(
    ("module", "old", "new", "redone"),
    [
        ("experiments.baselines.leiden_warm", '    """Return', '    # Why.\n    """Give', set()),
        ("experiments.baselines.leiden_warm", '"""igraph', '"""The igraph', set()),
        ("experiments.running.scoring", "CALIBRATION_BINS = 10", "CALIBRATION_BINS = 9", set()),
        ("experiments.baselines.formats", "np.full(edges.nnz, t)", "t", set()),
        ("tracker", "\nclass CommunityTracker(", "\nclass CommunityTracker(int, ", set()),
        ("generators.lfr", "\ndef ", "\nprint()\ndef ", set()),
        ("experiments.baselines.leiden_snapshot", '"modularity"', '"CPM"', {"leiden_warm"}),
        ("history.matching", "\ndef ", "\nprint()\ndef ", {"leiden_warm"}),
        ("experiments.baselines.louvain_moves", "1e-7", "1e-6", {"multislice_fitted"}),
        ("experiments.running.event_rule", "TOLERANCE = 2", "TOLERANCE = 3", BOTH),
        ("history.silence", "\ndef ", "\nprint()\ndef ", set()),
        ("metrics.adjusted", "import gammaln", "import gamma as gammaln", BOTH),
        ("generators.edges", "def sample_pairs(", "def sample_pairs(more, ", BOTH),
    ],
)
def test_an_edit_redoes_only_the_peers_that_run_it(keys, tmp_path, module, old, new, redone):
    before = keys()
    copy = tmp_path / f"sdcd.{module}.py"
    shutil.copy(source_code._path(f"sdcd.{module}"), copy)
    assert old in copy.read_text()
    copy.write_text(copy.read_text().replace(old, new, 1))
    assert {name for name, key in keys().items() if key != before[name]} == redone


def test_a_new_version_number_keeps_them(keys, monkeypatch):
    before = keys()
    monkeypatch.setattr("sdcd.__version__", "99")
    assert keys() == before


def test_an_edit_to_the_block_model_redoes_only_the_default_tracker(monkeypatch):
    command = [*COMMAND[:3], "baselines=null", "~series.tuned"]
    request, hash_of = Composer().requests(command)[0], fingerprint._code_hash

    def keys():
        fingerprint.source_hash.cache_clear()
        return {unit.series.smoothing: unit.key for unit in make_plan(request).units}

    before = keys()
    monkeypatch.setattr(
        fingerprint, "_code_hash", lambda path: "" if "blockmodel" in path.parts else hash_of(path)
    )
    after = keys()
    fingerprint.source_hash.cache_clear()
    assert [name for name in before if before[name] == after[name]] == ["geodesic_variable_k"]


def test_the_papers_smoothings_never_load_the_block_model():
    program = """
import sys
from sdcd import CommunityTracker, generators
from sdcd.experiments.running import scoring
data = generators.dynamic_sbm(40, 4, random_state=0)
for smoothing in ("static", "aggregate", "geodesic"):
    tracker = CommunityTracker(smoothing=smoothing).fit(data.network)
    scoring.score(["ami", "events", "event_accuracy"], data, tracker)
# By the modules' own names, as a stand-in for old pickles is entered under former ones.
loaded = [getattr(module, "__name__", "") for module in sys.modules.values()]
assert not [name for name in loaded if name.startswith(("sdcd.blockmodel", "sdcd.live"))]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
