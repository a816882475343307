"""Arrays in a zip file, kept small by narrow types, which are far quicker than compression."""

import zipfile
from collections.abc import Sequence

import numpy as np

_MOST_COMPRESSED = 1 << 18  # bytes of a member


def common_type(pieces: Sequence[np.ndarray]) -> np.dtype:
    """Return the type of the pieces when they are joined."""
    return np.result_type(*{piece.dtype for piece in pieces})


def narrowest_type(pieces: Sequence[np.ndarray]) -> np.dtype:
    """Return the smallest integer type that holds all the values exactly, or else their own."""
    dtype, filled = common_type(pieces), [piece for piece in pieces if piece.size]
    if dtype.kind not in "if" or not filled:
        return dtype
    low, high = np.min([x.min() for x in filled]), np.max([x.max() for x in filled])
    if not -(2**31) <= low <= high < 2**31:  # also if one is NaN
        return dtype
    narrow = np.min_scalar_type(min(int(low), -int(high) - 1) if low < 0 else int(high))
    is_exact = dtype.kind == "i" or all((x.astype(narrow) == x).all() for x in filled)
    return narrow if is_exact and narrow.itemsize < dtype.itemsize else dtype


def write_joined(
    archive: zipfile.ZipFile, name: str, pieces: Sequence[np.ndarray], dtype: np.dtype
) -> None:
    """Write the pieces end to end as one npy file, without joining them in memory."""
    shape = (sum(map(len, pieces)), *pieces[0].shape[1:])
    entry = zipfile.ZipInfo(f"{name}.npy")
    if sum(piece.size for piece in pieces) * dtype.itemsize <= _MOST_COMPRESSED:
        entry.compress_type = zipfile.ZIP_DEFLATED
    header = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    with archive.open(entry, "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(member, header)
        for piece in pieces:
            member.write(piece.astype(dtype, copy=False).tobytes())
