import numpy as np
import pytest

from sdcd.generators import coblock_model, dynamic_sbm


def labels_of(n_nodes=6000, n_snapshots=20, n_communities=3, p_switch=0.05, **options):
    return dynamic_sbm(
        n_nodes, n_snapshots, n_communities, 0, 0, p_switch, random_state=0, **options
    ).labels


def test_nodes_switch_once_at_the_stated_rate_to_any_other_community():
    labels = labels_of()
    changed = labels[1:] != labels[:-1]
    assert changed.sum(axis=0).max() == 1
    assert changed.cumsum(axis=0).mean(axis=1) == pytest.approx(
        1 - 0.95 ** np.arange(1, 20), abs=0.02
    )
    shifts = ((labels[-1] - labels[0]) % 3)[changed.any(axis=0)]
    assert np.mean(shifts == 1) == pytest.approx(0.5, abs=0.03)


def test_repeated_switches_keep_their_rate():
    labels = labels_of(repeat_switches=True)
    assert (labels[1:] != labels[:-1]).mean(axis=1) == pytest.approx([0.05] * 19, abs=0.012)


def test_a_redraw_forgets_the_past_and_frees_every_node():
    labels = labels_of(n_snapshots=40, redraw_at=20, sizes=[3, 2, 1])
    assert np.bincount(labels[20]).tolist() == [3000, 2000, 1000]
    for before in (0, 19):
        assert abs(np.corrcoef(labels[before], labels[20])[0, 1]) < 0.05
    assert np.mean(labels[20] != labels[-1]) == pytest.approx(1 - 0.95**19, abs=0.02)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [(None, [4, 4, 3]), ([0.5, 0.3, 0.2], [6, 3, 2]), ([1, 8, 2], [1, 8, 2])],
)
def test_starting_sizes(sizes, expected):
    assert np.bincount(labels_of(11, sizes=sizes)[0]).tolist() == expected


def test_a_lone_community_has_nowhere_to_switch_to():
    assert not labels_of(10, n_communities=1, p_switch=1).any()


def test_swaps_keep_sizes_and_move_two_nodes_each():
    drawn = coblock_model(3000, 20, np.zeros((3, 2)), 0.01, p_switch_columns=0.02, random_state=0)
    for labels, k, rate in ((drawn.labels, 3, 0.01), (drawn.column_labels, 2, 0.02)):
        assert all(np.bincount(row).tolist() == [3000 // k] * k for row in labels)
        assert np.mean(labels[1:] != labels[:-1]) == pytest.approx(2 * rate, rel=0.15)
