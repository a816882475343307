import numpy as np
import pytest

from sdcd.generators import dynamic_sbm
from sdcd.history.linking import lasting_ids


def parse(text):
    return np.array([[-1 if c == "." else int(c) for c in row] for row in text.split()])


def renumber(labels, rng, n_names):
    return np.array([np.where(row < 0, -1, rng.permutation(n_names)[row]) for row in labels])


CASES = {
    "a move": "000111 001111",
    "a merge goes to the largest part": "001111 111111",
    "a tied merge goes to the older id": "...000 111000 000000",
    "a split goes to the largest part": "000000 110000",
    "a dead id is not reused": "000011 000000 000022",
    "unlabelled snapshots": "...... 000111 ...... 000111",
    "a community out of sight returns": "000111 000... 000... 000111",
    "communities seen in turn": "000... ...111 000... ...111",
    "wholly new nodes are a birth": "00011... 000..222",
    "one stray does not pass an id to new nodes": "0011111.... 001....2222 00.1...2222",
    "a stray among newcomers": "0011111..... 002.....2222 0021111.2222",
    "an absentee does not revive a dead id": "00001111 0000000. 00000022",
    "a defector does not kill an unseen community": "000111 0001.. 0000.. 000011",
    "a merge and a split at once": "000000111112222222222222 000000000032222222233333",
    "noise keeps ids": "000000000111 000001111001",
    "nobody": "... ...",
}


@pytest.mark.parametrize("text", CASES.values(), ids=CASES)
def test_ids_are_recovered_from_any_numbering(text):
    expected, rng = parse(text), np.random.default_rng(0)
    for n_names in (4, 4, 4, 10_000):
        assert lasting_ids(renumber(expected, rng, n_names)).tolist() == expected.tolist()


def test_hundreds_of_planted_communities_are_followed():
    rng = np.random.default_rng(0)
    truth = dynamic_sbm(6000, 10, 300, 0, 0, 0.02, random_state=0).labels
    truth[1:][rng.random((9, 6000)) < 0.3] = -1
    assert np.array_equal(lasting_ids(renumber(truth, rng, 300)), truth)


@pytest.mark.parametrize("seed", range(20))
def test_random_labels_keep_their_partitions(seed):
    rng = np.random.default_rng(seed)
    labels = np.array([rng.integers(-1, rng.integers(1, 7), 12) for _ in range(10)])
    original, ids = labels.copy(), lasting_ids(labels)
    assert np.array_equal(labels, original)
    assert np.array_equal(ids < 0, labels < 0)
    assert np.array_equal(ids[:, None] == ids[:, :, None], labels[:, None] == labels[:, :, None])
    appearances = list(dict.fromkeys(ids[ids >= 0].tolist()))
    assert appearances == list(range(len(appearances)))
    assert np.array_equal(lasting_ids(renumber(labels, rng, 7)), ids)


def test_pure_noise_invents_no_communities():
    assert lasting_ids(np.random.default_rng(0).integers(5, size=(50, 120))).max() == 4


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.uint64])
def test_any_integer_type(dtype):
    labels = np.tile(np.array([127, 3], dtype=dtype), (2, 20))
    assert np.array_equal(lasting_ids(labels), np.tile([0, 1], (2, 20)))


@pytest.mark.parametrize("labels", [[0, 1], [[0.5, 1]], [[0, -2]]])
def test_bad_labels_are_refused(labels):
    with pytest.raises(ValueError, match="integers of shape"):
        lasting_ids(labels)
