"""How far the communities stand out from chance."""

import numpy as np
import pandas as pd
from scipy.special import rel_entr, xlogy

from sdcd.history.labels import StateLabels
from sdcd.report.mixing import Mixing, Sums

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
    A few heavy ties can leave little of it. So the edges are also taken without their weights,
    and whichever way saves more in all counts.
    """
    costs = _naming_costs(states)
    ways = filter(None, (mixing.weighted, mixing.unweighted))
    saved = max((_saved(sums, len(costs)) / mixing.entries_per_edge for sums in ways), key=np.sum)
    positive = [layer for (_, sign), layer in mixing.weighted.layers.items() if sign > 0]
    total, expected = np.zeros((2, len(costs)))
    for layer in positive:
        total += layer.total[: len(costs)]
        expected += layer.expected[: len(costs)]
    chance_share = expected / np.where(total > 0, total, np.nan)
    return pd.DataFrame({"chance_share": chance_share, "evidence": (saved - costs) / np.log(2)})


def _saved(sums: Sums, n_ids: int) -> np.ndarray:
    """Return the nats that each community saves on the stored entries."""
    saved = np.zeros(n_ids)
    for layer in sums.layers.values():
        volume, inside, chance = (x[:n_ids] for x in (layer.total, layer.inside, layer.expected))
        # Rounding must not leave a community that holds everything with a negative remainder.
        outside = np.maximum(volume - inside, 0)
        chance_outside = np.maximum(volume - chance, 1e-12 * volume)
        scale = layer.weight / layer.squares
        saved += scale * (rel_entr(inside, chance) + rel_entr(outside, chance_outside))
    return saved / sums.persistence.design_effect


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
