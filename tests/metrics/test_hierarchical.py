import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from sdcd.metrics import hierarchical_nmi


def members(tree):
    return set().union(*map(members, tree)) if isinstance(tree[0], list) else set(tree)


def information(t, s):
    shared = members(t) & members(s)
    if not (shared and isinstance(t[0], list) and isinstance(s[0], list)):
        return 0
    total = 0
    for u in t:
        for v in s:
            if both := len(members(u) & members(v)):
                chance = len(members(u) & shared) * len(members(v) & shared) / len(shared)
                total += both / len(shared) * (np.log(both / chance) + information(u, v))
    return total


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([[[0], [[1], [2]]], [3, 4, 5]], [[0, 1, 2], [[5], [[3], [4]]]], 0.557885891302),
        ([[[0], [1, 2]], [3, 4, 5]], [[0], [1, 2], [3, 4, 5]], 0.685331478962),
    ],
)
def test_values_from_hierpart(a, b, expected):
    assert hierarchical_nmi(a, b) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("seed", range(15))
def test_equals_the_recursive_definition(seed, random_tree):
    rng = np.random.default_rng(seed)
    a, b = random_tree(40, rng), random_tree(40, rng)
    expected = information(a, b) / np.sqrt(information(a, a) * information(b, b))
    assert hierarchical_nmi(a, b) == pytest.approx(expected, abs=1e-12)


def test_one_level_gives_the_ordinary_nmi():
    a, b = np.random.default_rng(0).integers(3, size=(2, 50))
    trees = [[np.flatnonzero(labels == c) for c in range(3)] for labels in (a, b)]
    expected = normalized_mutual_info_score(a, b, average_method="geometric")
    assert hierarchical_nmi(*trees) == pytest.approx(expected)


def test_degenerate_trees():
    assert hierarchical_nmi([[0, 1, 2]], [[[2, 1, 0]]]) == 1
    assert hierarchical_nmi([[0, 1, 2]], [[0], [1, 2]]) == 0
    assert hierarchical_nmi([[0], [], [1]], [[1], [0], [2, 3]]) == pytest.approx(1)


def test_depth_is_not_limited_by_recursion():
    tree = [0]
    for node in range(1, 1100):
        tree = [tree, [node]]
    assert 0 < hierarchical_nmi(tree, [list(range(1099)), [1099]]) < 1


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([0, 1, 2], "nested lists"),
        ([[0, 1], [1, 2]], "node 1 is in a tree more than once"),
        ([[0, 1], 2], "beside a list"),
        ([["a"], ["b"]], "node positions"),
        ([[-1], [0]], "node positions"),
        ([], "both trees are empty"),
    ],
)
def test_bad_trees_are_refused(tree, message):
    with pytest.raises(ValueError, match=message):
        hierarchical_nmi(tree, tree)
