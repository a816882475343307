"""Each node's hidden Markov chain over the communities, for all nodes at once."""

from dataclasses import dataclass

import numpy as np

_WEAKEST_EVIDENCE = -40.0  # keeps float32 products clear of underflow
_LEAST_PROBABILITY = 1e-7


@dataclass(frozen=True)
class Paths:
    """The posterior over the nodes' paths.

    Attributes
    ----------
    beliefs : float32 ndarray of shape (T, K, d)
        Each node's probability of being in each community.
    moves : ndarray of shape (T - 1, K, K)
        The expected number of nodes that go from one community to another, or stay.
    divergence : float
        The Kullback-Leibler divergence from the prior: the price of describing the paths.
    """

    beliefs: np.ndarray
    moves: np.ndarray
    divergence: float = np.inf

    @classmethod
    def of_labels(cls, labels: np.ndarray, k: int) -> "Paths":
        """Take (T, d) labels as certain. A node labelled -1 is in no community."""
        beliefs = (labels[:, None] == np.arange(k)[:, None]).astype(np.float32)
        return cls(beliefs, (beliefs[:-1] @ beliefs[1:].swapaxes(1, 2)).astype(np.float64))

    def grouped(self, groups: np.ndarray) -> "Paths":
        """Merge communities by a (new, old) 0/1 matrix, or by one for each snapshot."""
        groups = np.broadcast_to(groups, (len(self.beliefs), *groups.shape[-2:]))
        moves = groups[:-1] @ self.moves @ groups[1:].swapaxes(1, 2)
        return Paths(groups.astype(np.float32) @ self.beliefs, moves)


@dataclass(frozen=True)
class Prior:
    """Initial (K,) and transition (T - 1, K, K) probabilities, and the price of their bursts."""

    initial: np.ndarray
    transitions: np.ndarray
    price: float

    @classmethod
    def estimate(cls, paths: Paths, gaps: np.ndarray, sides: np.ndarray) -> "Prior":
        """Fit one switching rate, with destinations in proportion to their size.

        A flow that this cannot explain, as in a merge or a reshuffle, is a *burst* and keeps a
        probability of its own. ``sides`` says which communities can exchange nodes.
        """
        k = len(sides)
        same_side, identity = sides[:, None] == sides, np.eye(k)
        sizes = paths.beliefs.sum(axis=2, dtype=np.float64) + 0.1
        initial = sizes[0] / (same_side @ sizes[0])
        destinations = sizes[1:, None] * same_side * (1 - identity)
        destinations /= np.maximum(destinations.sum(axis=2, keepdims=True), 1e-30)
        sources = paths.moves.sum(axis=2, keepdims=True)
        flows = paths.moves * (1 - identity)
        exposure = gaps[:, None, None] * destinations

        bursts = np.zeros(flows.shape, dtype=bool)
        for _ in range(2):
            # Paths that hardly move must not freeze the next round: allow for a few switches.
            least = 0.5 if np.isfinite(paths.divergence) else 0.05 * paths.beliefs.shape[2]
            rate = max(flows[~bursts].sum(), least) / ((sources * exposure)[~bursts].sum() + 1)
            usual = sources * rate * exposure
            bursts = flows > usual + 4 * np.sqrt(usual) + 2
        leaving = np.where(bursts, flows / (sources + 0.1), rate * exposure)
        leaving /= np.maximum(leaving.sum(axis=2, keepdims=True), 1)
        transitions = leaving + identity * (1 - leaving.sum(axis=2, keepdims=True))
        price = bursts.sum() * np.log(max(flows.size, 1))
        return cls(initial, np.maximum(transitions, _LEAST_PROBABILITY), float(price))


def forward_backward(evidence: np.ndarray, prior: Prior) -> Paths:
    """Return the exact posterior of every node's chain. It overwrites the (T, K, d) evidence."""
    evidence -= evidence.max(axis=1, keepdims=True)
    np.maximum(evidence, _WEAKEST_EVIDENCE, out=evidence)
    likelihood, transitions = np.exp(evidence), prior.transitions.astype(np.float32)
    beliefs, norms = np.empty_like(likelihood), np.empty_like(likelihood[:, 0])
    ahead = prior.initial.astype(np.float32)[:, None]
    for t, current in enumerate(beliefs):
        np.multiply(ahead, likelihood[t], out=current)
        current /= current.sum(axis=0, out=norms[t])
        if t < len(transitions):
            ahead = transitions[t].T @ current

    likelihood /= norms[:, None]
    moves = np.empty(transitions.shape)
    behind = np.ones_like(beliefs[0])
    for t in range(len(transitions) - 1, -1, -1):
        behind *= likelihood[t + 1]
        moves[t] = beliefs[t] @ behind.T
        behind = transitions[t] @ behind
        beliefs[t] *= behind
    np.clip(beliefs, 1e-10, 1, out=beliefs)
    fit = np.einsum("tkd,tkd->t", beliefs, evidence).sum(dtype=np.float64)
    divergence = fit - np.log(norms).sum(dtype=np.float64) + prior.price
    return Paths(beliefs, moves * transitions, float(divergence))
