"""A slice is a network with the same nodes and kind, and with its snapshots' times and presence."""

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, generators, read_edges

PAIRS = ("ab", "ac", "bc", "de", "df", "ef")
YEARS = [2001, 2002, 2004, 2005, 2009, 2010]
CLIQUES = np.kron(np.eye(2), np.ones((4, 4))) - np.eye(8)
SLICES = [np.s_[:4], np.s_[2:], np.s_[3:4], np.s_[-2:], np.s_[1::2], np.s_[:99], np.s_[2:1:-1]]


def new(**parameters):
    return CommunityTracker(random_state=0, **parameters)


@pytest.fixture
def network():
    """Two triangles. g leaves after 2002, and h comes in 2009."""
    rows = [(*pair, year) for year in YEARS for pair in PAIRS]
    rows += [("g", x, year) for year in YEARS[:2] for x in "abc"]
    rows += [("h", x, year) for year in YEARS[4:] for x in "def"]
    return read_edges(pd.DataFrame(rows, columns=["source", "target", "time"]))


def changed_at_last(row, column, weight, mirrored):
    snapshots = np.array([CLIQUES] * 6)
    snapshots[-1, row, column] = weight
    snapshots[-1, column, row] = weight * mirrored
    return TemporalNetwork(snapshots, YEARS, nodes=list("abcdefgh"))


KINDS = {
    "signed": lambda: changed_at_last(0, 7, -1, mirrored=True),
    "directed": lambda: changed_at_last(0, 7, 1, mirrored=False),
    "bipartite": lambda: TemporalNetwork([CLIQUES] * 6, YEARS, column_nodes=list("stuvwxyz")),
    "multiview": lambda: TemporalNetwork([[CLIQUES, CLIQUES]] * 6, YEARS),
    "hypergraph": lambda: generators.hypergraph_sbm(30, 6, random_state=0).network,
}


@pytest.mark.parametrize("chosen", SLICES)
def test_a_slice_has_what_slicing_the_tables_gives(chosen):
    rng = np.random.default_rng(0)
    rows, columns = rng.random((6, 9)) < 0.6, rng.random((6, 5)) < 0.6
    edges = rng.random((6, 9, 5)) * rows[:, :, None] * columns[:, None]
    names = {"nodes": list("abcdefghi"), "column_nodes": list("vwxyz")}
    times = pd.date_range("2024-01-01", periods=6).to_numpy()
    part = TemporalNetwork(edges, times, **names, present=rows, column_present=columns)[chosen]
    assert {"nodes": part.nodes, "column_nodes": part.column_nodes} == names
    assert np.array_equal(part.times, times[chosen])
    assert np.array_equal(part.present, rows[chosen])
    assert np.array_equal(part.column_present, columns[chosen])
    assert np.array_equal([matrix.toarray() for matrix in part], edges[chosen])


def test_reversed_and_empty_slices(network):
    assert network[::-1].nodes == network.nodes
    assert network[::-1].times.tolist() == list(range(6))
    assert np.array_equal(network[::-1].present, network.present[::-1])
    with pytest.raises(ValueError, match="no snapshots"):
        new().fit(network[6:])


@pytest.mark.parametrize("start", ["fit", "partial_fit"])
def test_names_times_and_presence_last_through_a_fit_and_an_update(network, start):
    tracker = getattr(new(), start)(network[:4])
    assert tracker.times_.tolist() == YEARS[:4]
    tracker.partial_fit(network[4:])
    assert tracker.nodes_ == network.nodes
    assert tracker.times_.tolist() == YEARS
    assert np.array_equal(tracker.labels_ >= 0, network.present)
    with pytest.raises(ValueError, match="2009 is not after 2010"):
        tracker.partial_fit(network[4:])


@pytest.mark.parametrize("kind", KINDS)
def test_a_slice_keeps_a_kind_that_its_own_snapshots_do_not_show(kind):
    network = KINDS[kind]()
    assert network[:4].kind == network[1:][:2].kind == kind
    for smoothing in ("geodesic", "auto"):
        tracker = new(n_communities=2, smoothing=smoothing).fit(network[:4])
        assert tracker.n_communities_.tolist() == [2] * 4
    tracker.partial_fit(network[4:])
    assert tracker.method_ == new(n_communities=2).fit(network).method_
    assert tracker.column_nodes_ == (network.column_nodes if network.is_bipartite else None)


@pytest.mark.parametrize("kind", ["signed", "directed"])
def test_slices_of_one_snapshot_give_what_a_batch_gives(kind):
    network, tracker = KINDS[kind](), new()
    for t in range(len(network)):
        tracker.partial_fit(network[t : t + 1])
    assert tracker.to_frame().equals(new().partial_fit(network).to_frame())
    with pytest.raises(ValueError, match=f"slice of a {kind} network"):
        new(method="nsc").fit(network[:4])


def test_slices_of_a_network_without_times_keep_their_places_or_else_follow_on():
    network = TemporalNetwork([CLIQUES] * 6)
    assert new().fit(network[:2]).partial_fit(network[4:]).times_.tolist() == [0, 1, 4, 5]
    tracker = new().fit(network[:2], times=[2010, 2020]).partial_fit(network[2:][1:3])
    assert tracker.times_.tolist() == [2010, 2020, 2030, 2040]
