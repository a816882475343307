"""The objective of any labels, taken as certain, shared among their communities."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.blockmodel.inference.evidence import ALIKE, Noise, independent
from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.inference.weights import in_own_units, with_repeats_damped
from sdcd.blockmodel.model.derived import pooled
from sdcd.blockmodel.model.objective import TINY, surcharges, unstructured, vary
from sdcd.blockmodel.model.states import States, compact
from sdcd.blockmodel.search.patterns import MOST_PAIRED
from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.network.working import WorkingNetwork


class Labelled(NamedTuple):
    """A network as the model sees it, with the ids that a tracker gave one of its sides."""

    states: States
    ids: np.ndarray  # as `ids_of_states` gives them
    side: int
    node: np.ndarray  # each state's row or column in the network
    place: np.ndarray  # of the network's own states among these, which may be pooled
    n_ids: int

    @classmethod
    def of(cls, network: TemporalNetwork, sides: list[StateLabels], side: int = 0) -> "Labelled":
        """Pool the snapshots as the fit did, and put the weights in their own units."""
        working, step = WorkingNetwork.of(network, len(sides) > 1), sides[side].step
        states = States.of(working, len(sides) > 1)
        ids, place = ids_of_states(working, states, sides, side), np.arange(len(states))
        if step > 1:
            (states, place), of_snapshots = pooled(states, step), ids
            ids = np.empty(len(states), of_snapshots.dtype)
            ids[place] = of_snapshots
        states = in_own_units(states) if network.is_weighted or step > 1 else states
        n_ids = int(sides[side].label.max()) + 1
        return cls(states, ids, side, states.places_in(working), place, n_ids)


def worth(labelled: Labelled) -> np.ndarray:
    """Return the nats that each id of a side adds to the objective, as one division of all."""
    states, ids, *_ = labelled
    names, labels = np.flatnonzero(np.bincount(ids + 1)) - 1, compact(ids + 1)
    shares = np.zeros(labelled.n_ids + 1)  # the last is the background's
    if len(names) > 1:
        # A network of flows needs pair rates, which do not always repay their price.
        fit = weighed(Fit.of_labels(independent(states), labels, len(names) <= MOST_PAIRED, rate=0))
        if fit.paired:
            fit = max(Fit.of_labels(fit.terms, labels, rate=0), fit, key=lambda x: x.rates.gain)
        shares[names] = _shares(fit)
    return shares[:-1]


def ids_of_states(
    network: WorkingNetwork, states: States, sides: list[StateLabels], side: int = 0
) -> np.ndarray:
    """Return each state's id, or -1. The other side goes by the community that it meets most."""
    ids, nodes = np.full(len(states), -1, np.int32), states.places_in(network)
    for number, labels in enumerate(sides):
        is_of_side = states.side == number
        ids[is_of_side] = labels.placed.at(nodes[is_of_side], states.snapshot[is_of_side])
    if len(sides) > 1:
        edges = states.channel(side).tocoo()
        ties = sparse.csr_array((edges.data, (ids[edges.col] + 1, ids[edges.row] + 1)))
        is_other = (states.side != side) & (ids >= 0)
        ids[is_other] = np.ravel(ties.argmax(axis=1)).take(ids[is_other] + 1, mode="clip") - 1
    return ids


def weighed(fit: Fit) -> Fit:
    """Return a fit of certain labels on the terms that allow for the noise that they leave."""
    terms, noise = fit.terms, Noise.of(fit)
    if noise.repeats.max() > ALIKE:
        terms = independent(with_repeats_damped(terms.states, noise), terms.known, terms.stickiness)
        fit = Fit.of_labels(terms, fit.labels, fit.paired, fit.chain.rate)
        noise = Noise.of(fit)
    return fit.on(noise.weigh(terms))


def _shares(fit: Fit) -> np.ndarray:
    """Each community has its members' edges and their costs; the other prices go by degrees."""
    terms, states, counts, rates = fit.terms, fit.terms.states, fit.counts, fit.rates
    inside, volume = (states.by_layer(x) * terms.trust for x in (counts.inside, counts.volume))
    expected, shares = unstructured(terms, counts.volume, counts.loops)
    within, by_cell = rates.within(inside, expected, shares)
    # What an edge gains, or loses, by the rate outside in place of a single rate for all.
    ratio = rates.outside * (states.pairs + TINY) / (states.layer_totals + TINY)
    by_cell += np.einsum("tkl,tl->tk", volume, np.log(ratio) - ratio + 1)
    # The law expects small communities to be denser. One that is not has a rate of its own.
    observed, mean = (x[rates.is_divided].sum(axis=0) for x in (inside, within * expected))
    departures = vary(observed, mean)[1].sum(axis=1)
    gains, degrees = rates.is_divided @ by_cell + departures, volume.sum(axis=(0, 2))
    total = rates.gain if fit.paired else rates.gain + departures.sum()
    rest = (total - gains.sum() - fit.chain.price) * degrees / degrees.sum()
    return gains + rest - np.bincount(fit.labels, _costs(fit)) - terms.life_price


def _costs(fit: Fit) -> np.ndarray:
    """Return what the chain takes to give each state its label."""
    states, chain, labels = fit.terms.states, fit.chain, fit.labels
    now, before = ((states.side, states.snapshot, x) for x in (labels, np.roll(labels, 1)))
    chances = (1 - chain.burst[before]) / (1 + chain.rate * states.wait)  # of staying
    moves, firsts = states.moves(labels), states.first[:-1]
    to, source = (chain.inflow[tuple(x[moves] for x in cells)] for cells in (now, before))
    chances[moves] = (1 - chances[moves]) * to / (1 + TINY - source)
    costs, naming = -np.log(chances + TINY), -np.log(chain.entry[now])
    costs[firsts] = naming[firsts]
    return costs + surcharges(fit.terms, fit.rates, fit.by_label.stays) * naming
