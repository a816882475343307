import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from sdcd import TemporalNetwork
from sdcd.experiments.baselines import BASELINES
from sdcd.generators import dynamic_sbm

TRUTH = np.repeat([0, 1, 2], 5)
CLIQUES = (TRUTH[:, None] == TRUTH) - np.eye(15)
# graph-tool needs another Python, and larger networks: see test_graph_tool.py.
NAMES = [name for name in BASELINES if name != "graph_tool"]
every_baseline = pytest.mark.parametrize("baseline", [BASELINES[name] for name in NAMES], ids=NAMES)


@every_baseline
@pytest.mark.parametrize("n_snapshots", [1, 4])
def test_cliques_are_found_silently_and_keep_their_ids(baseline, n_snapshots, capfd):
    baseline.load()
    capfd.readouterr()
    labels = baseline(TemporalNetwork([CLIQUES] * n_snapshots), 0)
    assert adjusted_rand_score(np.tile(TRUTH, n_snapshots), labels.ravel()) == 1
    assert capfd.readouterr() == ("", "")


@every_baseline
def test_absent_nodes_and_edgeless_snapshots(baseline):
    present = np.ones((4, 15), dtype=bool)
    present[3, 0] = False
    snapshots = [CLIQUES, 0 * CLIQUES, CLIQUES, CLIQUES * np.outer(present[3], present[3])]
    labels = baseline(TemporalNetwork(snapshots, present=present), 0)
    assert labels[3, 0] == -1
    assert adjusted_rand_score(TRUTH[1:], labels[3, 1:]) == 1
    assert adjusted_rand_score(TRUTH, labels[2]) == 1


@every_baseline
def test_weights_are_used_or_refused(baseline):
    network = TemporalNetwork([10 * CLIQUES + 1 - np.eye(15)] * 3)
    if baseline in (BASELINES["smoothed_graph"], BASELINES["bethe_hessian"]):
        assert not baseline.fits(network)
    else:
        assert adjusted_rand_score(TRUTH, baseline(network, 0)[-1]) == 1


@every_baseline
def test_a_signed_network_is_refused(baseline):
    with pytest.raises(ValueError, match=f"{baseline.title} cannot take a .*signed"):
        baseline(TemporalNetwork([-CLIQUES]), 0)


def test_leiden_reads_directed_edges():
    labels = BASELINES["multislice_leiden"](TemporalNetwork([np.tril(CLIQUES)] * 2), 0)
    assert adjusted_rand_score(TRUTH, labels[1]) == 1


def test_a_seed_gives_the_same_labels_in_another_process():
    script = (
        "from sdcd.experiments.baselines import BASELINES; from sdcd.generators import dynamic_sbm;"
        "network = dynamic_sbm(30, 5, random_state=0).network;"
        f"print([BASELINES[name](network, 1).tolist() for name in {NAMES}])"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    other = json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))
    network = dynamic_sbm(30, 5, random_state=0).network
    assert other == [BASELINES[name](network, 1).tolist() for name in NAMES]


def test_a_missing_library_gives_the_install_command():
    baseline = replace(BASELINES["label_smoothing"], packages=("not_installed_here",))
    for call in (baseline.require, lambda: baseline(TemporalNetwork([CLIQUES]), 0)):
        with pytest.raises(ImportError, match=r'not_installed_here: pip install "\.\[baselines\]"'):
            call()


def test_a_peers_time_includes_building_its_graphs(monkeypatch):
    clock, peer = [0], BASELINES["leiden_sum"]

    def convert(network):
        clock[0] += 5
        return peer.convert(network)

    monkeypatch.setattr("sdcd.experiments.running.clock.cpu_seconds", lambda: clock[0])
    assert replace(peer, convert=convert).run(TemporalNetwork([CLIQUES]), 0)[1] == 5
