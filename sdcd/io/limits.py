"""How much the reader takes on. Past these limits it refuses before it builds anything."""

import psutil

MAX_SNAPSHOTS = 10_000
MAX_MATRIX_ROWS = 50_000_000  # in all the matrices of array files, which list idle nodes too
MAX_WINDOWS = 10_000_000  # from the first time to the last, empty ones included
MAX_VIEWS = 100
MAX_FILES = 10_000
MAX_UNPACKED = 4 * 10**9  # bytes in an archive
MAX_SPREAD = 50_000_000  # edges that intervals turn into

_BYTES_PER_ROW = 120
_BYTES_PER_CHARACTER = 3
_BYTES_PER_STATE = 24  # in each view, with or without an edge there


class TooLarge(ValueError):
    """Reading would need more memory than is free."""


def check_snapshots(n_snapshots: int, remedy: str) -> None:
    """Refuse snapshots that the input itself fixes, if they are too many."""
    if n_snapshots > MAX_SNAPSHOTS:
        raise ValueError(
            f"there are {n_snapshots:,} snapshots, and the limit is {MAX_SNAPSHOTS:,}; {remedy}"
        )


def excess_of(n_windows: int, n_snapshots: int = 0) -> str | None:
    """Say how a window cuts the times too finely, if it does."""
    if n_windows > MAX_WINDOWS:
        return f"cuts the times into {n_windows:,} windows, and the limit is {MAX_WINDOWS:,}"
    if n_snapshots > MAX_SNAPSHOTS:
        return f"gives {n_snapshots:,} snapshots, and the limit is {MAX_SNAPSHOTS:,}"
    return None


def check_matrices(n_snapshots: int, n_rows: int) -> None:
    """Refuse matrices by their number, and by the rows that they declare in all."""
    check_snapshots(n_snapshots, "keep fewer")
    if n_rows > MAX_MATRIX_ROWS:
        raise ValueError(
            f"the {n_snapshots:,} matrices have {n_rows:,} rows in all, and the limit is "
            f"{MAX_MATRIX_ROWS:,}; give a table of edges, in which idle nodes cost nothing"
        )


def check_states(n_states: int, n_views: int) -> None:
    """Refuse snapshots whose nodes, each with a row in every view, would not fit in memory."""
    needed, free = n_states * n_views * _BYTES_PER_STATE, psutil.virtual_memory().available
    if needed > free:
        raise ValueError(
            f"the snapshots have {n_states:,} nodes with an edge in all, which in {n_views} "
            f"view(s) need at least {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are "
            "free; pass a longer window, or keep fewer views"
        )


def max_spread() -> int:
    """Return the most edges that intervals may turn into."""
    return min(MAX_SPREAD, psutil.virtual_memory().available // _BYTES_PER_ROW)


def check_unpacked(size: int) -> None:
    """Refuse an archive by the size that it declares."""
    if size > MAX_UNPACKED:
        raise ValueError(
            f"the file unpacks to {size / 1e9:.1f} GB, and the limit is {MAX_UNPACKED / 1e9:.0f} "
            "GB; unpack or split it, and give the parts that you need"
        )
    check_memory(n_characters=size)


def check_memory(n_rows: int = 0, n_characters: int = 0) -> None:
    """Refuse a file whose reading would need more memory than is free."""
    needed = max(n_rows * _BYTES_PER_ROW, n_characters * _BYTES_PER_CHARACTER)
    free = psutil.virtual_memory().available
    if needed > free:
        raise TooLarge(
            f"reading this file needs at least {needed / 1e9:.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free; keep fewer rows, or sum repeated edges into a weight"
        )
