"""Each method's matrix as its source writes it, in dense algebra that shares no code with ours."""

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse

from sdcd.methods import get_method


def discount(degrees, regularization=0.0):
    return np.diag((degrees + regularization * degrees.mean()) ** -0.5)


def normalized(a, regularization=0.0):
    return discount(a.sum(1), regularization) @ a @ discount(a.sum(1), regularization)


def sym_laplacian(a, regularization=0.0):
    return np.eye(len(a)) - normalized(a, regularization)


def signed_pair(a, regularization=0.0):
    negative = np.eye(len(a)) + normalized(np.maximum(-a, 0), regularization)
    return sym_laplacian(np.maximum(a, 0), regularization), negative


def spectral(function, matrix):
    values, vectors = linalg.eigh(matrix)
    return vectors @ np.diag(function(values)) @ vectors.T


def power_mean(matrices, p, shift):
    forth, back = (np.log, np.exp) if p == 0 else (lambda x: abs(x) ** p, lambda x: x ** (1 / p))
    identity = np.eye(len(matrices[0]))
    mean = np.mean([spectral(forth, matrix + shift * identity) for matrix in matrices], axis=0)
    return spectral(back, mean) - shift * identity


def gmsc(a, regularization=0.0):
    shift = 1e-6 * np.eye(len(a))
    first, second = (matrix + shift for matrix in signed_pair(a, regularization))
    root = spectral(np.sqrt, first)
    return root @ spectral(np.sqrt, linalg.inv(root) @ second @ linalg.inv(root)) @ root - shift


def spmsc(a, p=-2, regularization=0.0):
    return power_mean(signed_pair(a, regularization), p, (np.log10(1 - p) + 1e-6) if p <= 0 else 0)


def pmlsc(views, p=10, regularization=0.0):
    laplacians = [sym_laplacian(view, regularization) for view in views]
    return power_mean(laplacians, p, np.log(1 - p) + 1 if p <= 0 else 0)


def gmvsc(views, alpha=0.5, regularization=0.0):
    laplacians = [sym_laplacian(view, regularization) for view in views]
    bases = [linalg.eigh(laplacian)[1][:, :3] for laplacian in laplacians]
    return sum(laplacians) - alpha * sum(basis @ basis.T for basis in bases)


def ddsc(a, regularization=0.0):
    out, into = discount(a.sum(1)), discount(a.sum(0))
    return normalized(out @ a @ into @ a.T @ out + into @ a.T @ out @ a @ into, regularization)


def rwsc(a, teleport=0.01):
    walk = nx.google_matrix(nx.DiGraph(a), alpha=1 - teleport)
    root = np.sqrt(abs(linalg.null_space(walk.T - np.eye(len(a)), rcond=1e-10)[:, 0]))
    half = np.diag(root) @ walk @ np.diag(1 / root)
    return (half + half.T) / 2


def scc(a, regularization=1.0):
    laplacian = discount(a.sum(1), regularization) @ a @ discount(a.sum(0), regularization)
    return laplacian @ laplacian.T


def bhc(a):
    graph, r = nx.Graph(a), np.sqrt(a.sum(1).mean())
    return (r**2 - 1) * np.eye(len(a)) + (1 - r) * a + nx.laplacian_matrix(graph).toarray()


def triangles(a):
    """The mean of a triangle's three sides, each of which is the mean of its directions."""
    linked = 1.0 * (a + a.T > 0)
    sides = (a + a.T) / np.maximum(1.0 * (a > 0) + (a.T > 0), 1)
    return (sides * (linked @ linked) + linked * (sides @ linked + linked @ sides)) / 3


FORMULAS = {
    "zhou": lambda a: (np.eye(len(a)) + normalized(a)) / 2,
    "motif": lambda a: normalized(triangles(a)),
    "usc": lambda a: nx.laplacian_matrix(nx.Graph(a)).toarray(),
    "smm": lambda a: nx.modularity_matrix(nx.Graph(a), weight="weight"),
    "srsc": lambda a: np.diag(abs(a).sum(1)) - a,
    "osc": lambda a: a,
    "bsc": lambda a, regularization=0.0: normalized(a @ a.T + a.T @ a, regularization),
    **dict.fromkeys(["nsc", "csc", "hsc"], normalized),
    **{each.__name__: each for each in (bhc, gmsc, spmsc, pmlsc, gmvsc, ddsc, rwsc, scc)},
}


@pytest.fixture
def formulas():
    return FORMULAS


@pytest.fixture
def snapshot():
    """Draw three weighted blocks of a method's kind: its dense input, and its sparse views."""

    def draw(name, size=30):
        rng, accepts = np.random.default_rng(0), get_method(name).accepts
        shape = (size, size + 6 * ("bipartite" in accepts))
        within = np.arange(shape[0])[:, None] % 3 == np.arange(shape[1]) % 3
        views = []
        for _ in range(2 if "multiview" in accepts else 1):
            a = rng.uniform(0.5, 2, shape) * (rng.random(shape) < np.where(within, 0.9, 0.25))
            if "signed" in accepts:
                a *= np.where(within ^ (rng.random(shape) < 0.05), 1, -1)
            np.fill_diagonal(a, 0)
            views.append(a if "directed" in accepts else np.triu(a) + np.triu(a).T)
        dense = views if "multiview" in accepts else views[0]
        return dense, tuple(sparse.csr_array(view.astype(np.float32)) for view in views)

    return draw
