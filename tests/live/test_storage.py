import datetime
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, generators

FORMAT_1 = Path(__file__).parent / "format_1"
CLIQUES = np.kron(np.eye(2), np.ones((3, 3)))


def reloaded(tracker, folder):
    tracker.save(folder / "tracker.sdcd")
    return CommunityTracker.load(folder / "tracker.sdcd")


@pytest.mark.parametrize("n_fitted", [0, 4])
def test_a_loaded_tracker_continues_exactly(tmp_path, one_by_one, n_fitted):
    network = generators.dynamic_lfr(
        200,
        22,
        mixing=0.4,
        mean_degree=8,
        max_degree=20,
        max_size=40,
        n_births=1,
        n_deaths=1,
        random_state=0,
    ).network
    unbroken = CommunityTracker(stickiness=1.5 if n_fitted else 1)  # even without a seed
    if n_fitted:
        start = TemporalNetwork(network[:n_fitted], present=network.present[:n_fitted])
        unbroken.fit(start, known={int(start.present[0].argmax()): ("a", 1)})
    else:
        unbroken.partial_fit(next(one_by_one(network)))
    broken = reloaded(unbroken, tmp_path)
    for piece in one_by_one(network, max(n_fitted, 1)):
        unbroken.partial_fit(piece)
        broken = reloaded(broken.partial_fit(piece), tmp_path)
    assert broken.to_frame().equals(unbroken.to_frame())
    assert broken.events_ == unbroken.events_
    for table in ("communities", "changes"):
        assert broken.summary(table).equals(unbroken.summary(table))
    assert broken.get_params() == unbroken.get_params()


def test_both_sides_of_a_coclustering_are_kept(tmp_path):
    network = generators.coblock_model(
        60, 6, [[0.6, 0.1], [0.1, 0.6]], n_columns=80, random_state=0
    ).network
    tracker = CommunityTracker(random_state=0).fit(network[:3])
    copy = reloaded(tracker, tmp_path).partial_fit(network[3:])
    assert copy.to_frame("columns").equals(tracker.partial_fit(network[3:]).to_frame("columns"))


def test_names_keep_their_types(tmp_path):
    nodes = ["7", 7, 0.5, ("a", (1, None)), datetime.date(2024, 1, 1), b"\xff"]
    network = TemporalNetwork([CLIQUES], pd.to_datetime(["2024-05-01"]), nodes=nodes)
    copy = reloaded(CommunityTracker(2).fit(network), tmp_path)
    assert [(node, type(node)) for node in copy.nodes_] == [(node, type(node)) for node in nodes]
    assert np.array_equal(copy.times_, network.times)


def test_a_save_that_fails_leaves_the_earlier_file(tmp_path):
    reloaded(CommunityTracker(2).fit([CLIQUES]), tmp_path)
    odd = CommunityTracker(2).fit(TemporalNetwork([CLIQUES], nodes=[object() for _ in range(6)]))
    with pytest.raises(ValueError, match="cannot store"):
        odd.save(tmp_path / "tracker.sdcd")
    assert [path.name for path in tmp_path.iterdir()] == ["tracker.sdcd"]
    assert CommunityTracker.load(tmp_path / "tracker.sdcd").nodes_ == list(range(6))


def test_damaged_foreign_and_later_files_are_named(tmp_path):
    path, whole = tmp_path / "tracker.sdcd", (FORMAT_1 / "tracker.sdcd").read_bytes()
    for content in (b"", whole[: len(whole) // 2], whole[:300] + bytes(200) + whole[500:]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="damaged"):
            CommunityTracker.load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("tracker.json", json.dumps({"format_version": 99}))
    with pytest.raises(ValueError, match="upgrade sdcd"):
        CommunityTracker.load(path)


def test_a_file_of_format_1_opens_and_continues():
    """Never write this fixture again: every later version must open it."""
    tracker = CommunityTracker.load(FORMAT_1 / "tracker.sdcd")
    expected = pd.read_csv(FORMAT_1 / "labels.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(
        tracker.to_frame().fillna({"name": "-"}), expected, check_dtype=False
    )
    assert [(event.kind, event.node) for event in tracker.events_] == [("move", "n7")]
    last = tracker.labels_[-1].copy()
    tracker.partial_fit([1.0 * (last[:, None] == last)], times=["2025-01-01"])
    assert np.array_equal(tracker.labels_[-1], last)
