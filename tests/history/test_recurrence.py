"""Which changes other labellings bear out, on tables small enough to judge by eye."""

from dataclasses import replace

import numpy as np
import pytest

from sdcd.experiments.datasets.histories import draw_log
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.recurrence import with_support


def teams(parting=6, ids=(0, 0, 1)):
    """Six and four nodes that part at some snapshot of twelve, beside five that never change."""
    before, larger, smaller = ids
    table = np.full((12, 15), 3)
    table[:parting, :10], table[parting:, :6], table[parting:, 6:10] = before, larger, smaller
    return table


def weighed(ours, *others):
    history = History(StateLabels.of_table(ours, np.ones(ours.shape)))
    return with_support(history, list(map(StateLabels.of_table, others)), len(others))


@pytest.mark.parametrize("ids", [(0, 0, 1), (0, 1, 0), (0, 1, 2)])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)], ids=["split", "merge"])
def test_the_same_groups_under_other_ids_bear_an_event_out(ids, order):
    (event,) = weighed(teams()[order], teams(ids=ids)[order]).of_communities
    assert event.confidence > 0.9
    assert event.earliest == event.latest == 6


@pytest.mark.parametrize("parting", [0, 12], ids=["always apart", "never apart"])
def test_a_labelling_without_the_event_counts_against_it(parting):
    (alone,) = weighed(teams(), teams()).of_communities
    (event,) = weighed(teams(), teams(), teams(parting)).of_communities
    assert event.confidence == pytest.approx(alone.confidence * 2 / 3)


def test_other_dates_widen_the_interval():
    (event,) = weighed(teams(), teams(2), teams(9)).of_communities
    assert event.confidence > 0.9
    assert (event.earliest, event.snapshot, event.latest) == (2, 6, 9)


def test_a_distant_date_counts_half():
    (alike,) = weighed(teams(2), teams(2)).of_communities
    (event,) = weighed(teams(2), teams(9)).of_communities
    assert event.confidence == pytest.approx(alike.confidence * 3 / 4)
    assert (event.earliest, event.latest) == (2, 9)


def test_what_only_a_missing_snapshot_shows_is_not_borne_out():
    ours = teams(11)
    without_it = np.where(np.arange(12)[:, None] == 11, -1, ours)
    (event,) = weighed(ours, without_it).of_communities
    assert event.confidence <= 0.5


def test_members_who_are_merely_absent_bear_out_no_split():
    ours, never_apart = teams(), teams(12)
    never_apart[6:, :6] = -1
    ours[7:, :6] = -1
    (split,) = (x for x in weighed(ours, never_apart).of_communities if x.kind == "split")
    assert split.confidence <= 0.5


@pytest.mark.parametrize("seed", range(4))
def test_members_who_give_way_to_newcomers_bear_out_no_merge_or_split(seed):
    truth = draw_log(200, 30, 2, turnover=0.3, p_move=0.05, random_state=seed).truth
    smaller, larger = np.argsort(np.bincount(truth.label))
    spell = np.digitize(truth.snapshot, [12, 18])
    lumped = np.where(truth.label == smaller, np.array([smaller, larger, 2])[spell], larger)
    history = History(replace(truth, label=lumped, confidence=np.ones(len(truth))))
    shown, denied = (with_support(history, [x], 1).of_communities for x in (history.states, truth))
    assert [event.kind for event in shown] == ["merge", "split"]
    assert all(event.confidence > 0.9 for event in shown)
    assert all(event.confidence < 0.9 for event in denied)
