"""The geodesic start costs what the states do, however many nodes and snapshots they span."""

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, generators, read_edges
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.search import geodesic
from sdcd.metrics import ami
from sdcd.parameters import make_plan


@pytest.fixture
def shapes(monkeypatch):
    """The snapshots and the rows of each geodesic, where even a small network counts as large."""
    seen, track = [], geodesic.track_spectral

    def watched(plan, *arguments):
        seen.append((len(plan.network.times), plan.network.rows.size))
        return track(plan, *arguments)

    monkeypatch.setattr(geodesic, "track_spectral", watched)
    monkeypatch.setattr(geodesic, "_PLACES", 0)
    return seen


@pytest.mark.parametrize(
    "model", ["dynamic_sbm", "signed_sbm", "directed_sbm", "multiview_sbm", "coblock_model"]
)
def test_summed_steps_keep_the_communities_of_every_kind(model, shapes, monkeypatch):
    monkeypatch.setattr(geodesic, "_PLACES_PER_STATE", 0.25)
    drawn = getattr(generators, model)(p_switch=0, random_state=0)
    truth = drawn.labels[0]
    method = "scc" if model == "coblock_model" else "auto"
    plan = make_plan(CommunityTracker(method=method), drawn.network, None)
    states = Layout.plain(plan).terms.states
    labels = geodesic.geodesic_start(plan, states, truth.max() + 1, np.random.default_rng(0))
    rows = states.side == 0
    assert shapes == [(len(drawn.network) // 4, len(truth))]
    assert ami(truth[states.node[rows]], labels[rows]) > 0.9
    assert set(labels[rows]).isdisjoint(labels[~rows])


def test_a_cycle_of_flows_is_found_among_members_who_come_and_go(shapes):
    rng = np.random.default_rng(0)
    time = np.arange(30).repeat(900)
    source, target = 30 * time + rng.integers(150, size=(2, len(time)))
    target += (source + 1 - target) % 3
    log = pd.DataFrame({"source": source, "target": target, "time": time})
    frame = CommunityTracker(random_state=0).fit(read_edges(log, directed=True)).to_frame()
    assert shapes
    assert all((n_steps - 1) * n_rows <= 2 * len(frame) for n_steps, n_rows in shapes)
    assert ami(frame["node"].to_numpy() % 3, frame["community"].to_numpy()) > 0.95
