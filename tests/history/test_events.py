from dataclasses import replace

import numpy as np
import pytest

from sdcd.generators import dynamic_sbm
from sdcd.history.changes import find_changes
from sdcd.history.events import Event, find_events
from sdcd.history.labels import StateLabels
from sdcd.history.linking import lasting_ids


def parse(text):
    return np.array([[-1 if c == "." else int(c) for c in row] for row in text.split()])


def events_of(labels):
    events = find_events(labels, range(labels.shape[1]), np.arange(len(labels)))
    return [(event.snapshot, event.kind, event.sources, event.targets) for event in events]


def merge(t, *sources):
    return (t, "merge", sources, (0,))


def move(t, source, target):
    return (t, "move", (source,), (target,))


CASES = {
    "nothing": (".... 0011 0011", []),
    "nobody": (".. ..", []),
    "out of sight": ("0011 00.. .... .011", []),
    "a move while out of sight": ("0011 0.11 0111", [move(2, 0, 1)]),
    "a late start": ("000... 000111 000111", []),
    "a short silence at the end": ("000111 000111 000...", []),
    "birth": ("000... " * 6 + "000111 000111", [(6, "birth", (), (1,))]),
    "death": ("000111 000111 ...... " + "000... " * 6, [(3, "death", (1,), ())]),
    "a usual silence": (("000111 " + "000... " * 6) * 3, []),
    "a survivor": ("0011111 " + "000.... " * 6, [(1, "death", (1,), ()), move(1, 1, 0)]),
    "a founder": ("000.... " * 6 + "0011111", [(6, "birth", (), (1,)), move(6, 0, 1)]),
    "dispersal": (
        "012333 012012",
        [(1, "death", (3,), ()), move(1, 3, 0), move(1, 3, 1), move(1, 3, 2)],
    ),
    "merge": ("000111 000000", [merge(1, 0, 1)]),
    "three merge": ("0001122 0000000", [merge(1, 0, 1, 2)]),
    "a merge with a dissenter": ("00111122 00000222", [merge(1, 0, 1), move(1, 1, 2)]),
    "a merge with an absentee": ("0001111 000000. 000000. 0000000", [merge(1, 0, 1)]),
    "a merge out of sight": ("000111 000... 000... 000000", [merge(3, 0, 1)]),
    "a gradual merge": ("001111 000111 000011 000001 000000", [merge(4, 0, 1)]),
    "a wavering merge": ("001111 000011 000111 000001 000000", [merge(4, 0, 1)]),
    "a move before a merge": (
        "0011111 0001111 0001111 0000000",
        [move(1, 1, 0), merge(3, 0, 1)],
    ),
    "split": ("000000 000011", [(1, "split", (0,), (0, 1))]),
    "a gradual split": ("000000 000001 000011 000111 000111", [(1, "split", (0,), (0, 1))]),
    "a split and its undoing": (
        "00000 00011 00011 00000",
        [(1, "split", (0,), (0, 1)), merge(3, 0, 1)],
    ),
}


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_events(text, expected):
    assert events_of(parse(text)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_a_slow_uneven_drain_is_one_event(seed):
    rng = np.random.default_rng(seed)
    labels = np.tile(np.repeat([0, 1, 2], 15), (150, 1))
    departures = 100 + np.cumsum(rng.integers(0, 5, 15))
    labels[:, 15:30][np.arange(150)[:, None] >= departures] = 0
    labels[:5, 0] = 1
    assert events_of(labels) == [move(5, 1, 0), merge(departures[-1], 0, 1)]
    start = 150 - departures[-1]
    assert events_of(labels[::-1]) == [(start, "split", (0,), (0, 1)), move(145, 0, 1)]


def test_moves_amid_churn_survive_a_later_merge():
    labels = dynamic_sbm(900, 30, 3, 0, 0, 0.02, repeat_switches=True, random_state=0).labels
    n_moves = np.count_nonzero(labels[1:] != labels[:-1])
    events = events_of(np.vstack([labels, labels[-1] % 2]))
    assert [event[1] for event in events[:-1]] == ["move"] * n_moves
    assert events[-1] == merge(30, 0, 2)


@pytest.mark.parametrize("seed", range(20))
def test_no_id_begins_twice_or_ends_twice(seed):
    rng = np.random.default_rng(seed)
    labels = lasting_ids([rng.integers(-1, rng.integers(1, 7), 15) for _ in range(12)])
    begun, ended = list(set(labels[0]) - {-1}), list(set(labels[-1]) - {-1})
    for change in find_changes(StateLabels.of_table(labels), least=0).of_communities:
        (ended if change.is_ending else begun).extend(change.parts)
        assert change.earliest <= change.snapshot <= change.latest
    assert len(begun) == len(set(begun)) and len(ended) == len(set(ended))
    # Only a seed or a remnant lacks an event, and it shares members with one outside its life.
    lives = [np.flatnonzero((labels == id_).any(axis=1)) for id_ in range(labels.max() + 1)]
    for id_ in set(range(len(lives))) - ({*begun} & {*ended}):
        others = set(labels[:, (labels == id_).any(axis=0)].ravel()) - {-1}
        assert any(lives[x][0] > lives[id_][-1] or lives[x][-1] < lives[id_][0] for x in others)


def test_events_carry_names_and_times():
    times = np.array(["2020-01-01", "2020-03-01"], dtype="datetime64[ns]")
    assert find_events(parse("0011 0111"), ["a", ("b", 1), "c", "d"], times) == [
        Event(1, times[1], "move", (0,), (1,), ("b", 1))
    ]
    with pytest.raises(ValueError, match="2 times and 3 nodes"):
        find_events(parse("0011 0111"), "abc", times)


def relay(size, n_snapshots, stay):
    """Return (T, d) labels of one community in which each member is replaced after ``stay``."""
    arrivals = np.arange(size * (n_snapshots // stay + 2)) * stay // size - stay
    ages = np.arange(n_snapshots)[:, None] - arrivals
    return np.where((ages >= 0) & (ages < stay), 0, -1)


@pytest.mark.parametrize(
    ("size", "stay", "is_sure"), [(5, 5, False), (25, 5, True), (5, 1000, True)]
)
def test_an_end_is_doubtful_where_turnover_alone_would_feign_it(size, stay, is_sure):
    lasting, ending = relay(60, 300, stay), relay(size, 300, stay)
    ending[100:] = -1
    table = np.hstack([lasting, np.where(ending == 0, 1, -1)])
    labels = StateLabels.of_table(table[:, (table >= 0).any(axis=0)])
    labels = replace(labels, confidence=np.ones(len(labels), np.float32))
    (death,) = find_changes(labels, least=0).of_communities
    assert (death.kind, death.snapshot) == ("death", 100)
    assert death.confidence > 0.9 if is_sure else death.confidence < 0.2


def test_a_death_is_sure_if_half_scatter_and_the_others_are_never_seen_again():
    table = np.tile(np.arange(60) // 12, (40, 1))
    table[15:, :7], table[15:, 7:12] = [1, 2, 3, 4, 1, 2, 3], -1
    (death,) = find_changes(StateLabels.of_table(table, np.ones(table.shape))).of_communities
    assert (death.kind, death.snapshot) == ("death", 15)
    assert death.confidence > 0.9
