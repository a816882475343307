"""The nodes' part of the model: how often they move, and where to. `objective` has the whole."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdcd.blockmodel.model.objective import TINY, Terms
from sdcd.compiled import kernel, step


class Traffic(NamedTuple):
    """Expected numbers of states, each of shape (sides, T, K)."""

    members: np.ndarray
    exposed: np.ndarray  # whose predecessor was in the community
    left: np.ndarray
    arrived: np.ndarray


@dataclass(frozen=True)
class Chain:
    """The nodes' parameters. The arrays have shape (sides, T, K).

    After a wait w, a node stays with probability (1 - burst) / (1 + rate x w). ``entry`` is where
    new nodes start, and ``price`` the cost of naming the bursts of leaving and of arriving.
    """

    rate: float
    burst: np.ndarray
    entry: np.ndarray
    inflow: np.ndarray
    price: float

    @classmethod
    def estimate(cls, terms: Terms, traffic: Traffic, least_rate: float = 0.0) -> "Chain":
        """Fit one rate, with destinations in proportion to their size, and then the bursts."""
        price, waits = np.log(traffic.left[0].size + 1), terms.states.mean_wait[:, 0]
        rate, burst, leavers = _departures(traffic, waits, float(least_rate), price)
        entry, inflow, n_rushes = _destinations(traffic, leavers, price)
        return cls(rate, burst, entry, inflow, float(price * (np.count_nonzero(burst) + n_rushes)))


@kernel
def _departures(
    traffic: Traffic, waits: np.ndarray, least_rate: float, price: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the rate, the bursts, and the (sides, T) numbers that leave apart from the bursts."""
    exposed, left = traffic.exposed, traffic.left
    burst, leavers = np.zeros(left.shape), np.zeros(left.shape[:2])
    for _ in range(2):  # the second time, the rate is fitted without the bursts
        moved, stays, has_burst = 0.5, 1.0, False
        for side, t, a in np.ndindex(left.shape):
            if not burst[side, t, a]:
                moved += left[side, t, a]
                stays += (exposed[side, t, a] - left[side, t, a]) * waits[t]
        rate = max(moved / stays, least_rate)
        for side, t in np.ndindex(leavers.shape):
            hazard, n_left = rate * waits[t] / (1 + rate * waits[t]), 0.0
            for a in range(left.shape[2]):
                count, usual = left[side, t, a], exposed[side, t, a] * hazard + TINY
                burst[side, t, a] = 0
                if _stands_out(count, usual, price):
                    burst[side, t, a] = (count - usual) / (exposed[side, t, a] - usual + 0.1)
                    count, has_burst = usual, True
                n_left += count
            leavers[side, t] = n_left
        if not has_burst:
            break
    return rate, burst, leavers


@kernel
def _destinations(
    traffic: Traffic, leavers: np.ndarray, price: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the shares of new nodes and of those that move, and count the rushes of arrivals."""
    members, arrived, n_rushes = traffic.members, traffic.arrived, 0
    (n_sides, _, k), entry, inflow = members.shape, np.empty_like(members), np.empty_like(members)
    lifetime, n_states = np.zeros((n_sides, k)), np.zeros(n_sides)
    for side, t, a in np.ndindex(members.shape):
        lifetime[side, a] += members[side, t, a]
    for side, a in np.ndindex(lifetime.shape):
        n_states[side] += lifetime[side, a]
    for side, t in np.ndindex(leavers.shape):
        n_members = n_arrivals = 0.0
        for a in range(k):
            entry[side, t, a] = members[side, t, a] + lifetime[side, a] / n_states[side] / 2
            n_members += entry[side, t, a]
        for a in range(k):
            entry[side, t, a] /= n_members
            count = entry[side, t, a] * (leavers[side, t] + 0.5) + TINY
            if _stands_out(arrived[side, t, a], count, price):
                count, n_rushes = arrived[side, t, a], n_rushes + 1
            inflow[side, t, a], n_arrivals = count, n_arrivals + count
        for a in range(k):
            inflow[side, t, a] /= n_arrivals
    return entry, inflow, n_rushes


@step
def _stands_out(count: float, usual: float, price: float) -> bool:
    """Tell whether a Poisson count gains more than the price by a mean of its own."""
    surplus = count - usual
    may_pay = surplus > 0.5 and surplus**2 > 2 * price * usual  # that bounds the gain from above
    return may_pay and count * np.log(count / usual) - surplus > price
