"""From rows of memberships to the snapshots of a hypergraph."""

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.io.assembly import Named, positions_by_value
from sdcd.io.limits import check_memory
from sdcd.io.presence import find_presence
from sdcd.io.times.snapshots import Snapshots
from sdcd.network import TemporalNetwork
from sdcd.network.groups import PARTNERS, from_incidence
from sdcd.network.positions import distinct
from sdcd.network.snapshot import Snapshot
from sdcd.warning import option, warn


def assemble_groups(
    nodes: Named,
    groups: np.ndarray,
    moments: np.ndarray | None,
    weights: np.ndarray | None,
    snapshots: Snapshots,
    always_present: bool,
) -> TemporalNetwork:
    """A group is the rows that share its name and their time or, without those, their snapshot."""
    group = _number(snapshots.of_row, groups) if moments is None else _at(moments, groups)
    values = np.ones(len(group)) if weights is None else weights
    weight = np.zeros(group.max() + 1)
    weight[group] = values
    if (values < 0).any() or (weight[group] != values).any():
        raise ValueError(
            "a group has one weight, of 0 or more, but some rows of a group differ or are "
            f"negative; mend them, or pass {option('weight', '')} to ignore the column"
        )
    shape = len(nodes.names), len(weight)
    members = sparse.csc_array((np.ones(len(group)), (nodes.codes, group)), shape=shape)
    members.data = np.repeat(weight, np.diff(members.indptr))  # listed twice is a member once
    members.eliminate_zeros()
    sizes = np.diff(members.indptr).astype(np.int64)
    check_memory(n_rows=int(sizes @ np.minimum(sizes - 1, PARTNERS)) // 2)  # a pair is like a row
    snapshot = np.zeros(len(weight), int)
    snapshot[group] = snapshots.of_row
    bounds = np.searchsorted(snapshot, np.arange(len(snapshots.times) + 1))
    rows_of = positions_by_value(snapshots.of_row, len(snapshots.times))
    seen, built = [distinct([nodes.codes[rows]]) for rows in rows_of], []
    for t, own in enumerate(seen):
        part = members[:, bounds[t] : bounds[t + 1]]
        arrays = part.data, np.searchsorted(own, part.indices).astype(np.int32), part.indptr
        incidence = sparse.csc_array(arrays, shape=(len(own), part.shape[1]))
        built.append(Snapshot(from_incidence(incidence, t), own, own))
    presence = find_presence(seen, shape[0], always_present)
    return TemporalNetwork._of_snapshots(built, snapshots.times, [nodes.names], [presence])


def meet_at_moments(groups: np.ndarray, moments: np.ndarray, snapshots: Snapshots) -> bool:
    """Tell whether a group's rows share their time, as against each having its own."""
    if _alone(_at(moments, groups)) - _alone(_number(snapshots.of_row, groups)) <= 0.5:
        return True
    warn(
        "most rows have their group to themselves at their time, so "
        "each group is taken over its whole snapshot"
    )
    return False


def _at(moments: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return _number(np.unique(moments, return_inverse=True)[1], groups)


def _number(times: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Number the pairs of a time and a name, in order of time."""
    return pd.factorize(times.astype(np.int64) * (int(groups.max()) + 1) + groups, sort=True)[0]


def _alone(group: np.ndarray) -> float:
    return float(np.mean(np.bincount(group)[group] == 1))
