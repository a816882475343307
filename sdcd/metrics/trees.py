"""Hierarchies written as nested lists, read into arrays."""

from typing import Any, NamedTuple

import numpy as np

_LISTS = (list, tuple, np.ndarray)


class Tree(NamedTuple):
    """A hierarchy whose clusters are numbered from the root, 0, with parents before children."""

    parents: np.ndarray  # of each cluster; -1 for the root
    depths: np.ndarray  # of each cluster
    nodes: np.ndarray  # the nodes' positions, sorted
    leaves: np.ndarray  # the smallest cluster that holds each of those nodes

    def covering(self, nodes: np.ndarray) -> "Tree":
        """Extend the tree to a sorted superset of its nodes; new ones share a leaf of the root."""
        if len(nodes) == len(self.nodes):
            return self
        leaves = np.full(len(nodes), len(self.parents))
        leaves[np.searchsorted(nodes, self.nodes)] = self.leaves
        return Tree(np.append(self.parents, 0), np.append(self.depths, 1), nodes, leaves)


def is_tree(value: Any) -> bool:
    """Whether ``value`` is a list that holds further lists, or nothing."""
    return isinstance(value, list | tuple) and (
        not value or any(issubclass(kind, _LISTS) for kind in set(map(type, value)))
    )


def read_tree(nested: Any) -> Tree:
    """Check nested lists of node positions. Empty lists are ignored."""
    if not is_tree(nested):
        raise ValueError(
            "a tree must be nested lists of node positions, such as [[0, 1], [[2], [3]]]; "
            "write a single community as [[0, 1, 2, 3]]"
        )
    parents: list[int] = []
    depths: list[int] = []
    members, leaves = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    pending = [(nested, -1, 0)]
    while pending:
        branch, parent, depth = pending.pop()
        if not isinstance(branch, _LISTS):
            raise ValueError(
                f"a tree has {branch!r} beside a list; give that node a list of its own"
            )
        cluster = len(parents)
        parents.append(parent)
        depths.append(depth)
        if is_tree(branch):
            pending.extend((child, cluster, depth + 1) for child in branch)
        elif len(branch):
            members.append(_positions(branch))
            leaves.append(np.full(len(branch), cluster))

    nodes, first, counts = np.unique(np.concatenate(members), return_index=True, return_counts=True)
    if (counts > 1).any():
        raise ValueError(
            f"node {nodes[counts.argmax()]} is in a tree more than once; list each node in one "
            "leaf (a membership matrix must be boolean)"
        )
    return Tree(np.array(parents), np.array(depths), nodes, np.concatenate(leaves)[first])


def read_trees(a: Any, b: Any) -> tuple[Tree, Tree]:
    """Read two trees, and extend each to the nodes of both."""
    first, second = read_tree(a), read_tree(b)
    nodes = np.union1d(first.nodes, second.nodes)
    if not len(nodes):
        raise ValueError("both trees are empty; skip snapshots without nodes")
    return first.covering(nodes), second.covering(nodes)


def _positions(leaf: Any) -> np.ndarray:
    positions = np.asarray(leaf)
    if positions.ndim != 1 or positions.dtype.kind not in "iu" or positions.min() < 0:
        raise ValueError(
            f"a tree's leaf holds {leaf[0]!r}, ...; leaves must list node positions, which are "
            "integers from 0 (a membership matrix must be boolean)"
        )
    return positions.astype(np.intp)
