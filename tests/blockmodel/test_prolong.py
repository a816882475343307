import numpy as np
import pytest

from sdcd import CommunityTracker, read_edges
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.search.prolong import prolong
from sdcd.experiments.reference.histories import draw_log
from sdcd.history.changes import find_changes
from sdcd.history.succession import with_lasting_ids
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


def prolonged(fit):
    proposal = prolong(fit)
    return fit if proposal is None else fit.relabelled(proposal.labels).settled()


@pytest.mark.parametrize("seed", range(3))
def test_a_community_that_was_lost_in_another_for_a_while_is_found_again(seed):
    log = draw_log(400, 30, 12, degree=8, turnover=0.15, p_move=0, random_state=seed)

    def lose_the_smallest(truth, snapshot):
        smallest, *_, largest = np.argsort(np.bincount(truth))
        return np.where((truth == smallest) & (snapshot >= 12) & (snapshot < 20), largest, truth)

    lost = start_from(log, lose_the_smallest)
    assert [kind for _, kind in events(lost)] == ["merge", "split"]
    found = prolonged(lost)
    assert events(found) == []
    assert found.score > lost.score


def test_events_that_happened_stay_where_they_were():
    log = draw_log(400, 30, 14, degree=8, turnover=0.1, n_events=1)
    found = events(prolonged(start_from(log, lambda truth, _: truth)))
    assert sorted(found) == sorted((event.snapshot, event.kind) for event in log.events)
