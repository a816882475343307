"""Symmetric matrices that are applied to blocks of vectors and never formed."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

Product: TypeAlias = Callable[[np.ndarray], np.ndarray]
Matrix: TypeAlias = Any  # a scipy sparse matrix, an array or a LinearOperator

# Up to this many nodes, dense algebra is faster than repeated sparse products.
DENSE_NODES = 256
_NORM_PROBES = 16
_COMPILED_WORK = 1_000_000  # entries x columns of a product, below which numba is not worth loading


class Operator(LinearOperator):
    """A symmetric ``size`` x ``size`` matrix, known by its product with a block of columns."""

    def __init__(self, size: int, product: Product) -> None:
        super().__init__(np.float32, (size, size))
        self._product = product

    def _matmat(self, block: np.ndarray) -> np.ndarray:
        return self._product(block)

    def _adjoint(self) -> "Operator":
        return self


def multiply(matrix: Matrix, block: np.ndarray) -> np.ndarray:
    """Return ``matrix @ block``, by compiled code if it is a large sparse product."""
    if (
        isinstance(matrix, sparse.csr_array)
        and block.ndim == 2
        and block.shape[0] == matrix.shape[1]
        and block.shape[1] > 2
        and matrix.nnz * block.shape[1] >= _COMPILED_WORK
        and matrix.dtype == block.dtype == np.float32
        and matrix.indices.dtype == matrix.indptr.dtype == np.int32
    ):
        from sdcd.block_product import block_product

        return block_product(matrix, block)
    return matrix @ block


def row_sums(matrix: sparse.csr_array) -> np.ndarray:
    """Return the row sums, several times faster than scipy's product with a vector of ones."""
    sums = np.zeros(matrix.shape[0], dtype=matrix.dtype)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    sums[filled] = np.add.reduceat(matrix.data, matrix.indptr[filled])
    return sums


def column_sums(matrix: sparse.csr_array) -> np.ndarray:
    """Return the column sums."""
    return matrix.T @ np.ones(matrix.shape[0], dtype=matrix.dtype)


def inverse_root(degrees: np.ndarray, regularization: float = 0.0) -> np.ndarray:
    """Return the column (degree + regularization * mean degree)^-1/2, with 0 for 1/0."""
    if regularization < 0:
        raise ValueError(f"regularization is {regularization}; it must be 0 or more")
    root = np.sqrt(degrees + regularization * degrees.mean())
    return np.divide(1, root, out=np.zeros_like(root), where=root > 0)[:, None]


def scaled(left: np.ndarray, matrix: Matrix, right: np.ndarray) -> Product:
    """Return the product with diag(left) @ matrix @ diag(right), given those as columns."""

    def product(block: np.ndarray) -> np.ndarray:
        result = multiply(matrix, right * block)
        result *= left
        return result

    return product


def split_signs(matrix: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return the non-negative A+ and A- with A = A+ - A-."""
    parts = []
    for data in (matrix.data, -matrix.data):
        kept = data > 0
        indptr = np.concatenate([[0], np.cumsum(kept)])[matrix.indptr].astype(matrix.indptr.dtype)
        parts.append(sparse.csr_array((data[kept], matrix.indices[kept], indptr), matrix.shape))
    return parts[0], parts[1]


def to_dense(matrix: Matrix) -> np.ndarray:
    """Form any kind of matrix as an array."""
    if sparse.issparse(matrix):
        return matrix.toarray()
    if isinstance(matrix, LinearOperator):
        return matrix @ np.eye(matrix.shape[0], dtype=np.float32)
    return np.asarray(matrix)


def frobenius_norm(matrix: Matrix, rng: np.random.Generator) -> float:
    """Return the Frobenius norm; for a `LinearOperator`, Hutchinson's estimate of it."""
    if sparse.issparse(matrix):
        return float(sparse.linalg.norm(matrix))
    if isinstance(matrix, LinearOperator):
        probes = rng.choice(np.array([-1, 1], np.float32), (matrix.shape[0], _NORM_PROBES))
        return float(np.linalg.norm(matrix @ probes) / np.sqrt(_NORM_PROBES))
    return float(np.linalg.norm(matrix))


def unit_rows(points: np.ndarray, least: float = 0.0) -> np.ndarray:
    """Divide each row by its length, or by ``least`` if that is more; zero rows stay zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", points, points))[..., None]
    return points / np.maximum(lengths, max(least, float(np.finfo(points.dtype).tiny)))
