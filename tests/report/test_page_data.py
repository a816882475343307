"""What the page is told, and what it must not be."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.report.categories import shown_categories
from sdcd.report.listed_changes import WITHHELD, changes_worth_telling, evidence_shares
from sdcd.report.nesting import nesting
from sdcd.report.overview import busiest_times, overview, window_verdict
from sdcd.report.results import Side, results_of
from sdcd.report.wording import at_word


def side_of(labels):
    labels = np.array(labels)
    return Side.of_table(labels, [f"n{x}" for x in range(labels.shape[1])], np.arange(len(labels)))


def fitted_side(matrices, k):
    tracker = CommunityTracker(k, smoothing="static", random_state=0)
    return results_of(tracker.fit(TemporalNetwork(matrices))).sides[0]


def test_a_card_shows_common_words_but_no_number_rare_value_or_outsider():
    side = side_of(np.tile(np.arange(24) // 12, (2, 1)))
    columns = {
        "node": [*side.nodes, "Outsider"],
        "team": ["Big 12"] * 11 + ["Pac-10"] * 14,
        "office": ["north", "south"] * 11 + ["attic"] * 3,
        "manager": ["Outsider", "n0"] * 12 + [""],
        "pay": ["900 EUR", "700 EUR"] * 12 + [""],
        "grade": ["7"] * 12 + ["8"] * 13,
        "age": np.arange(25.0),
    }
    told = {
        x.name: {node: x.values[code] for node, code in zip(x.node.tolist(), x.code, strict=True)}
        for x in shown_categories(side.described_by(pd.DataFrame(columns).drop(columns="grade")))
    }
    assert told == {
        "team": {node: columns["team"][node] for node in range(24) if node != 11},
        "office": dict(enumerate(columns["office"][:22])),
    }
    assert not list(shown_categories(side.described_by(pd.DataFrame(columns)[["node", "grade"]])))


def test_evidence_gives_no_single_edge_away():
    labels = np.array([[0, 0, 1, 1, 1, 1, 2, 2, 2, 2]] * 2 + [[0, 0, 0, 1, 1, 1, 2, 2, 2, 2]] * 2)
    side = fitted_side(0.01 + (labels[:, :, None] == labels[:, None, :]), 3)
    ((shares,),) = evidence_shares(side, changes_worth_telling(side))
    to_old, to_new = shares[:, 0]
    assert (to_old <= 100).all()
    assert (to_new == WITHHELD).tolist() == [True, True, False, False]


def test_a_group_that_is_half_of_a_community_is_part_of_it():
    coarse = side_of([[0] * 10 + [1] * 4])
    fine = side_of([[0] * 12 + [1] * 2])
    groups = nesting(replace(coarse, levels=[coarse, fine]))[1]
    assert [(x["parent"], x["partOf"]) for x in groups] == [(0, [0, 1]), (1, [1])]


def test_a_level_without_confidence_in_its_labels_still_has_sure_changes(story):
    (side,) = story.sides
    level = replace(side, spells=replace(side.spells, total_confidence=None))
    assert overview(level)[1].startswith("Sure changes: 1 merge.")


@pytest.mark.parametrize(
    ("movers", "expected"),
    [
        ([1, 0, 1, 0, 1, 0, 1, 0], "no time stands out"),
        ([2, 2, 2], "no time stands out"),
        ([1, 5, 1, 1, 0, 0, 0, 0], "at time 2 (5 nodes); the median is 0"),
    ],
)
def test_ties_are_no_peaks(movers, expected):
    n_moved = np.cumsum([0, *movers])[:, None]
    labels = (np.arange(60) < n_moved) | (np.arange(60) >= 40)
    assert busiest_times(side_of(labels.astype(int))) == expected


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (np.array([1985, 2005]), "in "),
        (np.array([0, 2005]), "at time "),
        (np.array([2004.5, 2005]), "at time "),
        (np.array(["2005-01-01", "2005-02-01"], "M8[s]"), "in "),
        (np.array(["2005-01-01", "2005-01-02"], "M8[s]"), "on "),
        (np.array(["2005-01-01", "2005-01-01T09:30"], "M8[s]"), "at "),
    ],
)
def test_the_word_before_a_time(times, expected):
    assert at_word(times) == expected


@pytest.mark.parametrize(
    ("size", "n_snapshots", "expected"),
    [(2, 6, "too short: a node usually has 1.0"), (6, 2, "too long"), (6, 6, "long enough")],
)
def test_the_window_gets_a_verdict(size, n_snapshots, expected):
    cliques = np.kron(np.eye(2), np.ones((size, size)) - np.eye(size))
    assert expected in window_verdict(fitted_side([cliques] * n_snapshots, 2))
