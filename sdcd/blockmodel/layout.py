"""The states that the model fits, and how the network's own map onto them."""

from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.inference.evidence import independent
from sdcd.blockmodel.inference.known import without_gaps
from sdcd.blockmodel.inference.weights import in_own_units
from sdcd.blockmodel.model.components import loose_nodes
from sdcd.blockmodel.model.derived import pooled, with_entries
from sdcd.blockmodel.model.objective import Terms
from sdcd.blockmodel.model.states import States
from sdcd.tracking.plan import Plan

# Snapshots are pooled in pairs while their states have fewer neighbours than this, on average,
_LEAST_DEGREE = 2.5
_MOST_LEFT = 0.85  # if that leaves no more than this share of the states, so that nodes do recur,
_FEWEST_STEPS = 16  # and if this many steps remain.


class Layout(NamedTuple):
    """The network's states, and the place of each in ``terms.states``: -1 if it is left out."""

    given: States
    place: np.ndarray
    terms: Terms
    step: int = 1  # the usual waits between snapshots that one step of the model spans

    @classmethod
    def of(cls, plan: Plan) -> "Layout":
        """Lay a network out, with sparse snapshots pooled and without loose nodes.

        Either is left undone where the user's counts or stickiness would no longer hold.
        """
        layout = cls.plain(plan)
        if plan.stickiness >= 1 and (plan.counts is None or not np.ptp(plan.counts)):
            layout = layout._pooled()
        if layout.given.n_sides == 1:
            layout = layout._replace(given=layout.given.without_edges())
        return layout._without_loose_nodes() if plan.is_unbounded else layout

    @classmethod
    def summed(cls, plan: Plan) -> "Layout":
        """Lay the sum of the snapshots out likewise, with one state for each node."""
        layout = cls.plain(plan)
        layout = layout._on(*pooled(layout.given, np.inf), step=len(layout.given.clock))
        return layout._without_loose_nodes() if plan.is_unbounded else layout

    @classmethod
    def plain(cls, plan: Plan) -> "Layout":
        """Lay the whole network out, with its edges taken as independent and its known groups."""
        given, known = States.of(plan.network, len(plan.sides) > 1), None
        states = in_own_units(given) if plan.network.source.is_weighted else given
        if plan.known is not None and (groups := plan.known[plan.network.rows.kept]).max() >= 0:
            known = without_gaps(
                np.pad(groups, (0, given.n_nodes - len(groups)), constant_values=-1)
            )
        return cls(given, np.arange(len(given), dtype=np.int32), independent(states, known))

    def with_entries(self, is_kept: np.ndarray) -> "Layout":
        """Keep some of the entries, each with its mirror image, and the states that have one.

        The edges are trusted as before.
        """
        before, known = self.terms.states, self.terms.known
        states, kept = with_entries(before, is_kept)
        if known is not None:
            known = without_gaps(known[before.node[kept[states.first[:-1]]]])
        places = np.full(len(before) + 1, -1, np.int32)
        places[kept] = np.arange(len(kept))
        trust = self.terms.trust[np.isin(before.layer_names, states.layer_names)]
        terms = self.terms._replace(states=states, trust=trust, known=known)
        return self._replace(place=places[self.place], terms=terms)

    def spread(self, values: np.ndarray, fill: float) -> np.ndarray:
        """Give each of the network's states the value of its place."""
        return np.append(values, np.array(fill, values.dtype))[self.place]

    def gather(self, values: np.ndarray) -> np.ndarray:
        """Give each place the value of one of its states."""
        found = np.empty(len(self.terms.states) + 1, values.dtype)
        found[self.place] = values
        return found[:-1]

    def _without_loose_nodes(self) -> "Layout":
        states, is_loose = self.terms.states, loose_nodes(self.terms)
        if not is_loose.any():
            return self
        fewer = self.with_entries(states.by_entry(~is_loose[states.node]))
        return fewer._replace(terms=independent(fewer.terms.states, fewer.terms.known))

    def _pooled(self) -> "Layout":
        """Pool snapshots that are too sparse to show who is active together."""
        states, place, step = self.given, self.place, 1
        while len(states.indices) < _LEAST_DEGREE * len(states):
            coarser, places = pooled(states)
            if len(coarser.clock) < _FEWEST_STEPS or len(coarser) > _MOST_LEFT * len(states):
                break
            states, place, step = coarser, places[place], 2 * step
        return self._on(states, place, step)

    def in_steps_of(self, step: int) -> "Layout":
        """Sum the snapshots in steps of so many, as another layout of this network does."""
        return self._on(*pooled(self.given, step), step)

    def _on(self, states: States, place: np.ndarray, step: int) -> "Layout":
        if step == 1:
            return self
        return Layout(self.given, place, independent(in_own_units(states), self.terms.known), step)
