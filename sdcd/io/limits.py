"""How much the reader takes on. Past these limits it refuses before it builds anything."""

import psutil

MAX_SNAPSHOTS = 10_000
MAX_NODE_SNAPSHOTS = 50_000_000  # nodes x snapshots x views
MAX_WINDOWS = 10_000_000  # from the first time to the last, empty ones included
MAX_VIEWS = 100
MAX_FILES = 10_000
MAX_UNPACKED = 4 * 10**9  # bytes in an archive
MAX_SPREAD = 50_000_000  # edges that intervals turn into

_BYTES_PER_ROW = 170
_BYTES_PER_CHARACTER = 3


def max_snapshots(n_nodes: int, n_views: int) -> int:
    """Return the most snapshots that a network of this size may have."""
    return max(1, min(MAX_SNAPSHOTS, MAX_NODE_SNAPSHOTS // (n_nodes * n_views)))


def check_snapshots(
    n_snapshots: int, n_nodes: int, n_views: int, remedy: str = "keep fewer snapshots or nodes"
) -> None:
    """Refuse snapshots that the input itself fixes, if they are too many."""
    if n_snapshots > max_snapshots(n_nodes, n_views) or n_nodes > MAX_NODE_SNAPSHOTS:
        raise ValueError(
            f"there are {n_snapshots:,} snapshots of {n_nodes:,} nodes, and the limits are "
            f"{MAX_SNAPSHOTS:,} snapshots and {MAX_NODE_SNAPSHOTS:,} nodes x snapshots x views; "
            f"{remedy}"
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
        raise ValueError(
            f"reading this file needs at least {needed / 1e9:.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free; keep fewer rows, or sum repeated edges into a weight"
        )
