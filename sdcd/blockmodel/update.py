"""The model's filter: one new snapshot, given each node's last belief."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.blockmodel.fit import SWEEPS, Fit, best_of
from sdcd.blockmodel.merges import merge
from sdcd.blockmodel.model import Past, Terms
from sdcd.blockmodel.splits import split
from sdcd.blockmodel.starts import louvain_start
from sdcd.blockmodel.track import terms_of
from sdcd.network.working import Side
from sdcd.tracking.plan import Plan

_MOSTLY_NEW = 0.8  # a group with more new nodes than this share is a new community


def update(
    plan: Plan, past: Past, gaps: np.ndarray, learned: dict[str, Any], rng: np.random.Generator
) -> Fit:
    """Fit the plan's one snapshot. Labels up to the highest in ``past`` keep their meaning.

    ``gaps`` is each node's wait since its last belief. Unless the user has set their number,
    communities may be born; at the model's own scale, they may also merge and split.
    """
    terms = _with_past(plan, past, gaps, learned)
    states, is_free = terms.states, plan.counts is None and not learned["paired"]
    labels = past.beliefs["label"][states.node, 0].astype(np.int32)
    is_new = past.beliefs["share"][states.node, 0] == 0
    if is_new.any():
        groups = louvain_start(terms, 1, rng, learned["resolution"])[0] * 2 + states.side
        labels[is_new] = _adopted(groups, labels, is_new, is_free, past)[groups[is_new]]
    fit = Fit.of_labels(terms, labels, learned["paired"], 0).refined(SWEEPS)
    for move in (merge, lambda fit: split(fit, rng)) if is_free and plan.resolution == 1 else ():
        if np.ptp(fit.labels) and (proposal := move(fit)) is not None:
            # The past is the same under both, so it tells which labels are the old ones.
            names, before = fit.n_labels + np.arange(proposal.max() + 1), states.snapshot == 0
            names[proposal[before]] = fit.labels[before]
            trial = Fit.of_labels(terms, names[proposal], False, 0).refined(SWEEPS)
            if len(np.unique(trial.labels[~before])) in plan.k_range:
                fit = best_of(fit, trial)
    return fit


def _with_past(plan: Plan, past: Past, gaps: np.ndarray, learned: dict[str, Any]) -> Terms:
    network, (views,) = plan.network, plan.network.views
    is_old = np.split(past.beliefs["share"][:, 0] > 0, [network.rows.size])
    rows, columns = (
        Side(side.kept, side.present, np.vstack([old, side.has_edge]))
        for side, old in ((network.rows, is_old[0]), (network.columns, is_old[len(plan.sides) - 1]))
    )
    empty = (sparse.csr_array(views[0].shape, dtype=np.float32),) * len(views)
    both = replace(network, views=[empty, views], times=np.arange(2.0), rows=rows, columns=columns)
    terms = terms_of(replace(plan, network=both))
    return terms._replace(
        states=replace(terms.states, gaps=gaps),
        trust=terms.trust / [learned["noise"].get(name, 1) for name in terms.states.layer_names],
        stickiness=plan.stickiness * learned["stickiness"],
        past=past,
    )


def _adopted(
    groups: np.ndarray, labels: np.ndarray, is_new: np.ndarray, may_be_born: bool, past: Past
) -> np.ndarray:
    """Give each group the commonest label of its old nodes, or a new one."""
    k, n_groups = int(past.beliefs["label"].max()) + 1, int(groups.max()) + 1
    votes = sparse.csr_array((1.0 * ~is_new, (groups, labels)), shape=(n_groups, k))
    old = np.bincount(groups, ~is_new) / 2  # each has two states
    names = np.where(old > 0, np.ravel(votes.argmax(axis=1)), votes.sum(axis=0).argmax())
    is_born = may_be_born & (np.bincount(groups, is_new) * (1 - _MOSTLY_NEW) > old * _MOSTLY_NEW)
    return np.where(is_born, k + np.cumsum(is_born) - 1, names)
