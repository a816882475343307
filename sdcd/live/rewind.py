"""Take back the last snapshots of a fit, which a file may hold only in part."""

from typing import Any

from sdcd.live.state import Live


def rewind(tracker: Any, count: int = 1) -> None:
    """Drop, in place, the last ``count`` snapshots that `fit` saw. Labels and ids stay."""
    n_snapshots = len(tracker.times_)
    if n_snapshots <= count or (
        tracker._live is not None and tracker._live.n_fitted != n_snapshots
    ):
        raise ValueError("only the last of several snapshots of a fit can be taken back")
    tracker._show(Live.of_fit(tracker, n_snapshots - count, copy=tracker._live is None))
