"""A test of whether the communities mix as they did one snapshot before."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr
from scipy.special import chdtri, fdtrc

from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.worth import Labelled

_STRETCHES = 5
_EXACT = 1e6  # degrees of freedom, at which the F distribution is that of chi^2


def mixing_p_values(labelled: Labelled, n_snapshots: int) -> np.ndarray:
    """Return each snapshot's p-value, or NaN where no node goes on from the one before.

    This is McNemar's test on the nodes that keep their community, so a tie that lasts counts for
    nothing. Between two communities, the pairs' changes of weight have the sum D and the sum of
    squares V. Then chi^2 = sum (D - fitted)^2 / V, where the fit lets each community grow more or
    less active.
    """
    states, ids = labelled.states, labelled.ids
    goes_on = (np.diff(states.node) == 0) & (np.diff(states.snapshot) == 1) & (np.diff(ids) == 0)
    later = np.flatnonzero(goes_on & (ids[1:] >= 0)) + 1
    p_values = np.full(n_snapshots, np.nan)
    if not len(later):
        return p_values
    layers = range(0, len(states.indptr), states.directions)
    # Snapshots are tested independently, so a stretch at a time needs less memory.
    stretch = states.snapshot[later] * _STRETCHES // len(states.clock)
    parts = [later[stretch == number] for number in np.unique(stretch)]
    statistic, freedom = np.sum(
        [_chi_squared(states, c, x, ids[x]) for c in layers for x in parts], 0
    )
    # Where edges come in bunches, as at meetings, the usual snapshot shows by how much.
    has_test, tested = freedom > 0, np.ones(len(freedom))
    statistic, freedom = statistic[has_test], freedom[has_test]
    dispersion, measured_on = 1.0, _EXACT
    if len(freedom) > 2:
        dispersion, measured_on = max(np.median(statistic / chdtri(freedom, 0.5)), 1), freedom.sum()
    tested[has_test] = fdtrc(freedom, measured_on, statistic / dispersion / freedom)
    steps = np.unique(states.snapshot[later])
    begins = np.full(len(states.clock), n_snapshots)
    np.minimum.at(begins, states.snapshot, states.in_network[0])
    p_values[begins[steps]] = tested[steps]
    return p_values


def _chi_squared(states: States, c: int, later: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Return one channel's statistic and degrees of freedom in each snapshot, as two rows."""
    n_snapshots = len(states.clock)
    cell = np.full(len(states), -1, np.int32)
    cell[later], cells = pd.factorize(ids * np.int64(n_snapshots) + states.snapshot[later])
    pairs = _weights_now_and_before(states.channel(c), cell >= 0, states.directions == 1)
    a, b = cell.repeat(np.diff(pairs.indptr)), cell[pairs.indices]
    if states.directions == 1:
        a, b = np.minimum(a, b), np.maximum(a, b)
    block, blocks = pd.factorize(a.astype(np.int64) * len(cells) + b)
    now, before = pairs.data.real, pairs.data.imag
    sums = [np.bincount(block, x) for x in ((now - before) ** 2, now - before, now + before)]
    if not (has_changed := sums[0] > 0).any():
        return np.zeros((2, n_snapshots))
    variance, net, weight = (x[has_changed] for x in sums)
    (a, b), snapshot = np.divmod(blocks[has_changed], len(cells)), cells % n_snapshots
    if states.directions == 2:  # a community sends and receives at rates of their own
        b, snapshot = b + len(cells), np.tile(snapshot, 2)
    error = np.sqrt(variance)
    residuals = _without_activity(net / error, weight / error, a, b)
    freedom = np.bincount(snapshot[a], minlength=n_snapshots)
    freedom -= np.bincount(snapshot[_identified(a, b, len(snapshot))], minlength=n_snapshots)
    return np.array([np.bincount(snapshot[a], residuals**2, n_snapshots), freedom])


def _weights_now_and_before(
    edges: sparse.csr_array, goes_on: np.ndarray, is_symmetric: bool
) -> sparse.csr_array:
    """Return now + i x before for each pair of states that go on; if symmetric, from one end."""
    concerned = np.flatnonzero(goes_on | np.roll(goes_on, -1)).astype(np.int32)
    theirs = edges[concerned]
    rows = concerned.repeat(np.diff(theirs.indptr))
    once = np.flatnonzero(rows < theirs.indices) if is_symmetric else slice(None)
    rows, columns, weights = rows[once], theirs.indices[once], theirs.data[once]
    matrices = []
    for shift in (0, 1):  # a state comes just after its predecessor
        counts = np.roll(goes_on, -shift)
        kept = np.flatnonzero(counts[rows] & counts[columns])
        ends = rows[kept] + shift, columns[kept] + shift
        matrices.append(sparse.csr_array((weights[kept], ends), edges.shape))
    return matrices[0] + 1j * matrices[1]


def _without_activity(z: np.ndarray, slope: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the residuals of z = slope x (growth[a] + growth[b]), by least squares."""
    rows, columns, slopes = np.tile(np.arange(len(z)), 2), np.append(a, b), np.tile(slope, 2)
    norms = np.sqrt(np.bincount(columns, slopes**2))
    design = sparse.csr_array((slopes / norms[columns], (rows, columns)))
    return z - design @ lsqr(design, z)[0]


def _identified(a: np.ndarray, b: np.ndarray, n: int) -> np.ndarray:
    """Mark as many growths as that fit has: all but one in each bipartite component."""
    # Those are the components that fall in two when every edge crosses between two copies.
    cover = sparse.csr_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a] + n)), (2 * n, 2 * n))
    one, other = connected_components(cover, directed=False)[1].reshape(2, n)
    is_identified = one == other
    firsts = np.unique(np.minimum(one, other), return_index=True)[1]
    return is_identified | ~np.isin(np.arange(n), firsts)
