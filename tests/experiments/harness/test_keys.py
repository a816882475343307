"""Which stored units outlive which edits."""

import subprocess
import sys

import pytest

from sdcd.experiments.config.composition import Composer
from sdcd.experiments.planning import fingerprint
from sdcd.experiments.planning.tasks import make_plan

COMMAND = (
    *("experiment=leaderboard", "presets.full=[sbm]", "n_sims=1", "~series.tuned"),
    "baselines=[leiden_warm]",
)
DEFAULT = {"auto_variable_k", "external"}
ALL = {*DEFAULT, "geodesic_variable_k", "baseline"}


@pytest.fixture(scope="module")
def request_():
    return Composer().requests(COMMAND)[0]


@pytest.mark.parametrize(
    ("edited", "redone"),
    [
        ("sdcd/blockmodel/__init__.py", DEFAULT),
        ("sdcd/metrics/adjusted.py", ALL),
        ("experiments/baselines/formats.py", ALL),
        ("experiments/scaling/cell.py", ALL),
        ("generators/edges.py", ALL),
        ("sdcd/report/__init__.py", set()),
        ("experiments/figures/dots.py", set()),
        ("experiments/development/ablation.py", set()),
    ],
)
def test_an_edit_redoes_the_units_that_may_run_it(request_, monkeypatch, edited, redone):
    def keys():
        fingerprint.source_hash.cache_clear()
        return {unit.series.smoothing: unit.key for unit in make_plan(request_).units}

    before, hash_of = keys(), fingerprint._code_hash
    monkeypatch.setattr(
        fingerprint, "_code_hash", lambda path: "" if path.match(edited) else hash_of(path)
    )
    after = keys()
    fingerprint.source_hash.cache_clear()
    assert {name for name in before if before[name] != after[name]} == redone


def test_peers_and_the_papers_smoothings_never_load_the_block_model():
    program = """
import sys
from sdcd import CommunityTracker, generators
from sdcd.experiments.baselines import BASELINES
from sdcd.experiments.running import scoring
data = generators.dynamic_sbm(40, 4, random_state=0)
for smoothing in ("static", "aggregate", "geodesic"):
    tracker = CommunityTracker(smoothing=smoothing).fit(data.network)
    scoring.score(["ami", "events", "event_accuracy"], data, tracker)
# By the modules' own names, as a stand-in for old pickles is entered under former ones.
loaded = [getattr(module, "__name__", "") for module in sys.modules.values()]
BASELINES["leiden_warm"](data.network)
assert not [name for name in loaded if name.startswith(("sdcd.blockmodel", "sdcd.live"))]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
