"""What the nodes' chains would save if two communities were one."""

import numpy as np

from sdcd.blockmodel.inference.beliefs import traffic_of
from sdcd.blockmodel.model.chain import Chain
from sdcd.blockmodel.model.score import TINY, Terms
from sdcd.blockmodel.model.states import States


def pair_keys(a: np.ndarray, b: np.ndarray, k: int) -> np.ndarray:
    """Number unordered pairs of k labels."""
    return np.minimum(a, b).astype(np.int64) * k + np.maximum(a, b)


def _belonging(states: States, labels: np.ndarray, k: int, moves: np.ndarray) -> np.ndarray:
    """Count the (T, K) stays that have begun and not ended."""
    firsts, lasts = np.append(states.first[:-1], moves), np.append(states.first[1:], moves) - 1
    size = (len(states.clock) + 1) * k
    begun = np.bincount(states.snapshot[firsts] * np.int64(k) + labels[firsts], minlength=size)
    ended = np.bincount((states.snapshot[lasts] + 1) * np.int64(k) + labels[lasts], minlength=size)
    return (begun - ended).reshape(-1, k).cumsum(axis=0)[:-1]


class Paths:
    """The costs of the nodes' steps under certain labels, as (T, K) tables."""

    def __init__(self, terms: Terms, labels: np.ndarray, k: int) -> None:
        states, traffic = terms.states, traffic_of(terms.states, labels, k)
        chain, moves = Chain.estimate(terms, traffic), states.moves(labels)
        self.members, exposed, left, _ = (x.sum(axis=0) for x in traffic)
        self.stayed, self.k = exposed - left, k
        self.belonging = _belonging(states, labels, k, moves)
        source, target = labels[moves - 1], labels[moves]
        keys = pair_keys(source, target, k)
        order = np.argsort(keys)
        self.moves = keys[order], 1 * (source > target)[order], states.snapshot[moves[order]]

        inflow, self.burst_price = chain.inflow.mean(axis=0), 2 * np.log(left.size + 1)
        hazard = (1 - (1 - chain.burst) / (1 + chain.rate * states.mean_wait)).mean(axis=0) + TINY
        overhead = self.burst_price * chain.burst.any(axis=0)
        overhead -= self.stayed * np.log1p(-np.minimum(hazard, 0.999))
        self.leaving = overhead / np.maximum(left, 1) - np.log(hazard / (1 + 1e-9 - inflow))
        self.landing = -np.log(inflow)
        self.move_price = np.log(k * (1 + 1 / chain.rate))
        self._logs = np.log(np.arange(2 * self.members.max() + 2).clip(1))

    def main_flows(self) -> tuple[np.ndarray, np.ndarray]:
        """Return pairs that hold each community's largest exchange of nodes."""
        keys, flows = np.unique(self.moves[0], return_counts=True)
        ends = np.stack(np.divmod(keys[np.argsort(-flows, kind="stable")], self.k), axis=1)
        main = ends[np.unique(ends, return_index=True)[1] // 2]
        return main[:, 0], main[:, 1]

    def savings(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return what each of the sorted pairs a < b saves at each step, as four (T, P) arrays.

        The first is for nodes that come from elsewhere. The others are for the pair's own nodes: if
        it remains one, if it becomes one, and if it parts.
        """
        (ab, ba), log = self._flows(a, b), self._log
        remain = ab * np.maximum(self.leaving[:, a] + self.landing[:, b], 0)
        remain += ba * np.maximum(self.leaving[:, b] + self.landing[:, a], 0)
        stayed_a, stayed_b = self.stayed[:, a], self.stayed[:, b]
        na, nb, into_a, into_b = (
            self.members[:, a],
            self.members[:, b],
            stayed_a + ba,
            stayed_b + ab,
        )
        both = log(na + nb)
        entering = (na - into_a) * (both - log(na)) + (nb - into_b) * (both - log(nb))
        carried = log(into_a + into_b)
        division = into_a * (carried - log(into_a)) + into_b * (carried - log(into_b))
        joining = self._event(stayed_a + ab, stayed_b + ba, 0)
        return entering, remain, remain - joining, remain - self._event(into_a, into_b, division)

    def _flows(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Count the (2, T, P) moves from a to b, and back."""
        pairs = a * self.k + b
        near = slice(*np.searchsorted(self.moves[0], [pairs[0], pairs[-1] + 1]))
        keys, is_back, snapshot = (x[near] for x in self.moves)
        place = np.searchsorted(pairs, keys)
        flows, is_own = np.zeros((2, len(self.members), len(a))), pairs[place] == keys
        np.add.at(flows, (is_back[is_own], snapshot[is_own], place[is_own]), 1)
        return flows

    def _log(self, counts: np.ndarray) -> np.ndarray:
        return self._logs[counts.astype(np.intp)]

    def _event(self, x: np.ndarray, y: np.ndarray, cost: np.ndarray | float) -> np.ndarray:
        """Price the change as a burst, or as ordinary moves of the smaller part."""
        return np.minimum(self.burst_price + cost, np.minimum(x, y) * self.move_price)
