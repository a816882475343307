"""The model's filter: one new snapshot, given each node's last belief."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.fit import SWEEPS, Fit
from sdcd.blockmodel.layout import Layout
from sdcd.blockmodel.model.components import components, loose_nodes
from sdcd.blockmodel.model.derived import after
from sdcd.blockmodel.model.objective import Past, Terms
from sdcd.blockmodel.model.states import compact, weight_inside
from sdcd.blockmodel.search.starts import Sums
from sdcd.tracking.plan import Plan

_MOSTLY_NEW = 0.8  # a group with more new nodes than this share may be a new community


class Update(NamedTuple):
    """The filter's result."""

    fit: Fit  # of the snapshot, after one that holds the priors
    last: np.ndarray  # each node's new state in that fit; -1 in the background
    newest: Terms  # of the snapshot alone, whose states are those of ``last`` in order


def update(
    plan: Plan, past: Past, gaps: np.ndarray, learned: dict[str, Any], rng: np.random.Generator
) -> Update:
    """Fit the plan's one snapshot. Labels up to the highest in ``past`` keep their meaning.

    ``gaps`` is each node's wait since its last belief. Unless the user has set their number,
    new nodes may found communities.
    """
    layout, is_new = Layout.plain(plan), past.beliefs["share"][:, 0] == 0
    if plan.is_unbounded and is_new.any():
        component = components(layout.given)
        is_loose = loose_nodes(layout.terms) & (np.bincount(component, ~is_new) == 0)[component]
        if is_loose.any():
            layout = layout.with_entries(~is_loose[layout.given.indices])
            past = past._replace(beliefs=past.beliefs[~is_loose])
            gaps, is_new = gaps[~is_loose], is_new[~is_loose]

    noise = [learned["noise"].get(name, 1) for name in layout.terms.states.layer_names]
    now = layout.terms._replace(trust=layout.terms.trust / noise)
    labels = past.beliefs["label"][:, 0].astype(np.int32)
    if is_new.any():
        groups = Sums(now).cluster(learned["resolution"], rng)
        groups = compact(groups * 2 + now.states.side)
        may_be_born = plan.counts is None and not learned["paired"]
        labels[is_new] = _adopted(now, groups, labels, past, may_be_born)[groups[is_new]]
    states = after(now.states, ~is_new, gaps)
    terms = Terms(states, now.trust, plan.stickiness * learned["stickiness"], now.known, past)
    fit = Fit.of_labels(terms, labels[states.node], learned["paired"], 0)
    if learned.get("calm"):  # the last labels are no guess, so the first sweep may settle them
        fit = replace(fit, moved=1.0)
    return Update(fit.refined(SWEEPS), layout.spread(states.first[1:] - 1, -1), now)


def _adopted(
    now: Terms, groups: np.ndarray, labels: np.ndarray, past: Past, may_be_born: bool
) -> np.ndarray:
    """Give each group the commonest label of its old nodes, or a new one if it can pay for that."""
    is_old, states = past.beliefs["share"][:, 0] > 0, now.states
    k, sizes = int(past.beliefs["label"].max()) + 1, np.bincount(groups)
    votes = sparse.csr_array((1.0 * is_old, (groups, labels)), shape=(len(sizes), k))
    n_old = np.bincount(groups, is_old)
    names = np.where(n_old > 0, np.ravel(votes.argmax(axis=1)), votes.sum(axis=0).argmax())
    if not may_be_born:
        return names
    edges = states.reweighted(np.ones_like(states.weights)).edges
    n_inside = np.bincount(groups, weight_inside(edges, groups).sum(axis=1)) / 2
    pays = (n_inside - sizes) * np.log(len(states) / sizes) > now.life_price
    is_apart = n_inside * 2 == np.bincount(groups, np.diff(states.indptr).sum(axis=0))
    is_born = (n_old < (1 - _MOSTLY_NEW) * sizes) & (pays | is_apart)
    return np.where(is_born, k + np.cumsum(is_born) - 1, names)
