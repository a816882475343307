"""Reading networks and writing results.

`dispatch` is the way in. It lists the `files`, and hands each to its reader: `tables`, or one of
`formats`. Tables and `graph_files` become one table of `edges`, which passes through `times` (rows
to snapshots) and `assembly` or `groups` (snapshots to network). Matrices go through `arrays`.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdcd.io.dispatch import read_edges

__all__ = ["read_edges"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the writers do not bring in the reader.
    if name != "read_edges":
        raise AttributeError(f"module 'sdcd.io' has no attribute {name!r}")
    from sdcd.io.dispatch import read_edges

    return read_edges
