"""Ask for values ahead of their use. On a large network, kernels mostly wait for memory."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from sdcd.compiled import step

AHEAD = 32  # entries
_CACHED = 50_000  # values that a processor keeps at hand


def prefetch(array: np.ndarray, place: Any) -> None:
    """Hint that ``array[place]`` of a flat array is read soon. It may be out of bounds."""


def prefetch_neighbour(values: np.ndarray, indices: np.ndarray, entry: Any) -> None:
    """Hint at the value of the state that a later entry points to."""


def _typed_hint(_: Any, array: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return types.void(array, types.intp), emit


_hint: Any = intrinsic(_typed_hint)


@overload(prefetch, inline="always")
def _compiled_prefetch(array: Any, place: Any) -> Callable[..., None]:
    def compiled(array: Any, place: Any) -> None:
        _hint(array, place)

    return compiled


@overload(prefetch_neighbour, inline="always")
def _compiled_neighbour(values: Any, indices: Any, entry: Any) -> Callable[..., None]:
    def compiled(values: Any, indices: Any, entry: Any) -> None:
        later: Any = min(np.intp(entry) + AHEAD, len(indices) - 1)
        _hint(values, indices[np.uint64(later)])

    return compiled


@step
def prefetch_rows(
    edges: tuple[np.ndarray, ...], order: np.ndarray, position: int, values: np.ndarray
) -> None:
    """Prefetch, each a step before the next, later rows' bounds, entries and neighbours' values."""
    indptr, indices, weights = edges
    if len(values) > _CACHED and position + 12 < len(order):
        prefetch(indptr, order[position + 12])
        prefetch(indices, indptr[0, order[position + 6]])
        prefetch(weights, indptr[0, order[position + 6]])
        for entry in range(indptr[0, order[position + 2]], indptr[0, order[position + 2] + 1]):
            prefetch(values, indices[np.uint64(entry)])
