"""The dynamic hierarchical stochastic block model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership

_PAIR_OF_LEAVES = {"p": 0.4, "children": (0.45, 0.45)}
_FOUR_LEAVES = {"p": 0.35, "children": (_PAIR_OF_LEAVES, _PAIR_OF_LEAVES)}


class _Branch(NamedTuple):
    """A vertex of the probability tree, above the leaves numbered from ``start`` to ``stop``."""

    p: float
    start: int
    stop: int
    children: list["_Branch"]


def _check(n_nodes: int, tree: Any, **_: Any) -> None:
    checks.check_enough_nodes("n_nodes", n_nodes, _parse(tree).stop)


@checks.checked(_check)
def hierarchical_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    tree: float | Mapping[str, Any] = _FOUR_LEAVES,
    p_switch: float = 0.01,
    *,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a network of communities within communities (Cohen-Addad et al., 2019).

    Nodes are divided equally among the leaves of a tree. Two nodes are joined with the
    probability of their leaves' lowest common ancestor.

    Parameters
    ----------
    n_nodes, n_snapshots, random_state
        As in `dynamic_sbm`.
    tree : float or mapping
        A leaf's probability, or ``{"p": probability, "children": [tree, tree, ...]}``. The default
        has two pairs of leaves, with 0.35 at the root, 0.4 in the middle and 0.45 at the leaves.
    p_switch : float
        The chance, at each step, that a node that has not yet switched moves to one of the other
        leaves below its leaf's parent.

    Returns
    -------
    LabelledNetwork
        ``labels`` numbers the leaves from left to right. ``hierarchies`` holds each snapshot's
        tree, without any leaves that have emptied.

    Examples
    --------
    >>> from sdcd.generators import hierarchical_sbm
    >>> drawn = hierarchical_sbm(60, 5, random_state=0)
    >>> len(drawn.hierarchies)  # a tree for each snapshot
    5
    """
    rng = np.random.default_rng(random_state)
    root = _parse(tree)
    blocks = np.empty((root.stop, root.stop))
    first_sibling, family_size = np.zeros(root.stop, np.intp), np.ones(root.stop, np.intp)
    for branch in _from_the_top(root):
        below = slice(branch.start, branch.stop)
        blocks[below, below] = branch.p
        if branch.children:
            leaves = [child.start for child in branch.children if not child.children]
            first_sibling[leaves], family_size[leaves] = branch.start, branch.stop - branch.start

    def siblings(current: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        first, size = first_sibling[current], family_size[current]
        return first + (current - first + rng.integers(1, np.maximum(size, 2))) % size

    start = membership.equal_labels(n_nodes, root.stop)
    labels = membership.switching_labels(start, n_snapshots, p_switch, siblings, rng)
    snapshots = [
        edges.symmetric_adjacency(edges.sample_pairs(now, blocks, rng), n_nodes) for now in labels
    ]
    # A flat list would read as labels, so a lone leaf is given a root.
    trees = [_fill(root, now) if root.children else [_fill(root, now)] for now in labels]
    return LabelledNetwork(TemporalNetwork(snapshots), labels, hierarchies=trees)


def _parse(tree: Any, start: int = 0, name: str = "tree") -> _Branch:
    if not isinstance(tree, Mapping):
        checks.check_probability(f"{name}, unless a mapping with keys p and children,", tree)
        return _Branch(tree, start, start + 1, [])
    if set(tree) != {"p", "children"}:
        raise ValueError(f"{name} must have the keys p and children, not {list(tree)}")
    checks.check_probability(f"{name}.p", tree["p"])
    if not isinstance(tree["children"], Sequence) or len(tree["children"]) < 2:
        raise ValueError(
            f"{name}.children must list two or more trees; write a leaf as its probability alone"
        )
    children, stop = [], start
    for index, child in enumerate(tree["children"]):
        children.append(_parse(child, stop, f"{name}.children[{index}]"))
        stop = children[-1].stop
    return _Branch(tree["p"], start, stop, children)


def _from_the_top(branch: _Branch) -> Iterator[_Branch]:
    yield branch
    for child in branch.children:
        yield from _from_the_top(child)


def _fill(branch: _Branch, labels: np.ndarray) -> list[Any]:
    if not branch.children:
        return np.flatnonzero(labels == branch.start).tolist()
    return [filled for child in branch.children if (filled := _fill(child, labels))]
