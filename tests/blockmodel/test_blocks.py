"""The move for blocks of states mends labels that no single node could."""

import numpy as np
import pytest

from sdcd import CommunityTracker, read_edges
from sdcd.blockmodel.answer import answer
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.search import cuts
from sdcd.blockmodel.search.blocks import move_blocks
from sdcd.experiments.datasets.histories import draw_log
from sdcd.history.changes import find_changes
from sdcd.history.succession import with_lasting_ids
from sdcd.metrics import ami
from sdcd.parameters import make_plan


def events(fit):
    labels = with_lasting_ids(fit.terms.states.labelled(fit.labels))
    return [(change.snapshot, change.kind) for change in find_changes(labels).of_communities]


def start_from(log, relabel):
    network = read_edges(log.rows, window=1)
    layout = Layout.plain(make_plan(CommunityTracker(), network, None))
    states = layout.terms.states
    truth = log.truth.at(np.array(network.nodes, int)[states.node], states.snapshot)
    return Fit.of_labels(layout.terms, relabel(truth, states.snapshot)).settled()


def moved(fit, cut):
    rng = np.random.default_rng(0)
    labels = move_blocks(fit, cut(fit, rng), rng)
    return fit if labels is None else fit.relabelled(labels).settled()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cut", [cuts.wholes, cuts.halves])
def test_halves_of_a_community_merge_and_a_union_of_two_splits(seed, cut):
    log = draw_log(400, 30, 8, degree=8, turnover=0, p_move=0, random_state=seed)
    right = start_from(log, lambda truth, _: truth)
    truth, nodes = right.labels, right.terms.states.node
    wrong = truth // 2 if cut is cuts.halves else 2 * truth + nodes % 2
    found = moved(Fit.of_labels(right.terms, wrong).swept(), cut)
    assert ami(truth, found.labels) > 0.95 > ami(truth, wrong)


@pytest.mark.parametrize("seed", range(3))
def test_a_community_that_was_lost_in_another_for_a_while_is_found_again(seed):
    log = draw_log(400, 30, 12, degree=8, turnover=0.15, p_move=0, random_state=seed)

    def lose_the_smallest(truth, snapshot):
        smallest, *_, largest = np.argsort(np.bincount(truth))
        return np.where((truth == smallest) & (snapshot >= 12) & (snapshot < 20), largest, truth)

    lost = start_from(log, lose_the_smallest)
    assert [kind for _, kind in events(lost)] == ["merge", "split"]
    plan = make_plan(CommunityTracker(), read_edges(log.rows, window=1), None)
    assert events(answer(plan, lost.terms, np.random.default_rng(0), lost.labels).fit) == []


@pytest.mark.parametrize("cut", [cuts.wholes, cuts.halves, cuts.arrivals, cuts.leavers])
def test_events_that_happened_stay_where_they_were(cut):
    log = draw_log(400, 30, 14, degree=8, turnover=0.1, n_events=1)
    found = events(moved(start_from(log, lambda truth, _: truth), cut))
    assert sorted(found) == sorted((event.snapshot, event.kind) for event in log.events)


@pytest.mark.parametrize("seed", range(3))
def test_a_community_joins_its_successor_though_it_has_more_edges_to_large_ones(seed):
    log = draw_log(500, 200, 12, degree=6, mixing=0.3, turnover=0.3, p_move=0, random_state=seed)
    median = np.argsort(np.bincount(log.truth.label))[6]

    def with_later_members_apart(truth, snapshot):
        # The states come by node, and the nodes in order of arrival.
        return np.where((truth == median) & (np.arange(len(truth)) > len(truth) / 2), 12, truth)

    apart = start_from(log, with_later_members_apart)
    joined = moved(apart, cuts.wholes).labels[np.isin(apart.labels, [median, 12])]
    assert np.bincount(joined).max() > 0.9 * len(joined)


@pytest.mark.parametrize("seed", range(3))
def test_communities_outlive_many_generations_of_members(seed):
    log = draw_log(200, 400, 3, degree=9, mixing=0.15, turnover=0.35, p_move=0, random_state=seed)
    tracker = CommunityTracker(random_state=0).fit(read_edges(log.rows, window=1))
    assert tracker.to_frame()["community"].nunique() == 3
    assert {event.kind for event in tracker.events_} <= {"move"}
