"""How far the communities stand out from chance."""

import numpy as np
import pandas as pd
from scipy.special import rel_entr, xlogy

from sdcd.history.labels import StateLabels
from sdcd.report.mixing import Mixing

CLEAR = 10  # bits of evidence, or odds of about 1,000 to 1


def community_quality(mixing: Mixing, states: StateLabels) -> pd.DataFrame:
    """Return, by id, the share of weight that chance would keep inside, and the evidence.

    The evidence is the bits that a community saves in describing the edges, less those that it
    takes to say who is in it and when. A search finds cohesive groups even in noise, but those do
    not pay for themselves. In a layer where a community has the weight V, of which I is inside
    and E would be by chance, it saves I log2(I / E) + (V - I) log2((V - I) / (V - E)).

    Weights are first scaled by sum(w) / sum(w^2), so that they add up to the number of equal
    edges that would be as informative (Kish), whatever their unit. Where ties last, that number
    is divided by their design effect, so that a snapshot that is merely repeated adds nothing.
    """
    costs = _naming_costs(states)
    saved, total, expected = np.zeros((3, len(costs)))
    for (_, sign), layer in mixing.layers.items():
        own = (layer.total, layer.inside, layer.expected)
        volume, inside, chance = (values[: len(costs)] for values in own)
        # Rounding must not leave a community that holds everything with a negative remainder.
        outside = np.maximum(volume - inside, 0)
        chance_outside = np.maximum(volume - chance, 1e-12 * volume)
        scale = layer.weight / layer.squares / mixing.entries_per_edge / mixing.design_effect
        saved += scale * (rel_entr(inside, chance) + rel_entr(outside, chance_outside))
        if sign > 0:
            total += volume
            expected += chance
    chance_share = expected / np.where(total > 0, total, np.nan)
    return pd.DataFrame({"chance_share": chance_share, "evidence": (saved - costs) / np.log(2)})


def _naming_costs(states: StateLabels) -> np.ndarray:
    """Return the nats that it takes to give each community's labels, as a Markov chain.

    A node moves at the overall rate, and enters a community with the probability of its share of
    that snapshot. The communities divide the cost of the background, so that the sum is complete.
    """
    stays, cells = states.stays, states.cells
    n_snapshots = int(cells.snapshot.max()) + 1
    keys = cells.community * n_snapshots + cells.snapshot
    entered = np.searchsorted(keys, stays.community * n_snapshots + stays.first)
    shares = cells.size[entered] / np.bincount(states.snapshot)[stays.first]
    n_moves, n_waits = stays.is_arrival.sum(), (stays.length - 1).sum()
    rate = n_moves / max(n_moves + n_waits, 1)
    timing = xlogy(stays.is_arrival, rate) + xlogy(stays.length - 1, 1 - rate)
    costs = np.bincount(stays.community, -np.log(shares) - timing)
    if 0 <= states.background < len(costs):
        sizes = np.bincount(states.placed.label, minlength=len(costs))
        costs += costs[states.background] * sizes / max(sizes.sum(), 1)
    return costs
