"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.io.damage import unless_damaged
from sdcd.io.files import open_archive
from sdcd.warning import warn

_OBJECTS = "Python objects, and unpickling those could run code"


def read(data: bytes) -> dict[str, Any]:
    """Return the arrays by name. That of a file with just one is the empty string."""
    if not data.startswith(b"PK"):
        if (array := _array(io.BytesIO(data))) is None:
            raise ValueError(f"the array holds {_OBJECTS}; save numbers, as numpy.stack gives them")
        return {"": array}
    archive, arrays = open_archive(data), {}
    for member in archive.infolist():
        name = member.filename.removesuffix(".npy")
        if (array := _array(archive, member)) is None:
            warn(f"left out {name!r}, which holds {_OBJECTS}; save it as numbers or text")
        else:
            arrays[name] = array
    if not {"format", "shape", "data"} <= set(arrays):
        return arrays
    with unless_damaged("sparse matrix"):
        matrix = sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    return {"": matrix}


def _array(source: Any, member: Any = None) -> np.ndarray | None:
    try:
        stream = source if member is None else source.open(member)
        return np.lib.format.read_array(stream, allow_pickle=False)
    except Exception as error:  # even MemoryError: a damaged header can declare any size
        if "allow_pickle" in str(error):
            return None
        raise ValueError(f"the array is damaged or cut short ({error}); save it again") from error
