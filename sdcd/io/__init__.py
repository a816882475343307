"""Reading edge lists and writing results.

An edge list passes through `tables` (file to columns), `times` (rows to snapshots) and `assembly`
(snapshots to network); `edges` joins the steps.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdcd.io.edges import read_edges

__all__ = ["read_edges"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the writers do not bring in the reader.
    if name != "read_edges":
        raise AttributeError(f"module 'sdcd.io' has no attribute {name!r}")
    from sdcd.io.edges import read_edges

    return read_edges
