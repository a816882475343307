"""How much the reader takes on. Past these limits it refuses before it builds anything."""

import psutil

MAX_SNAPSHOTS = 10_000
MAX_NODE_SNAPSHOTS = 50_000_000  # nodes x snapshots x views
MAX_WINDOWS = 10_000_000  # from the first time to the last, empty ones included
MAX_VIEWS = 100

_BYTES_PER_ROW = 170
_BYTES_PER_CHARACTER = 3


def max_snapshots(n_nodes: int, n_views: int) -> int:
    """Return the most snapshots that a network of this size may have."""
    return max(1, min(MAX_SNAPSHOTS, MAX_NODE_SNAPSHOTS // (n_nodes * n_views)))


def check_memory(n_rows: int = 0, n_characters: int = 0) -> None:
    """Refuse a file whose reading would need more memory than is free."""
    needed = max(n_rows * _BYTES_PER_ROW, n_characters * _BYTES_PER_CHARACTER)
    free = psutil.virtual_memory().available
    if needed > free:
        raise ValueError(
            f"reading this file needs at least {needed / 1e9:.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB are free; keep fewer rows, or sum repeated edges into a weight"
        )
