"""Take back the last snapshots of a fit, which a file may hold only in part."""

from typing import Any


def rewind(tracker: Any, count: int = 1) -> None:
    """Drop, in place, the last ``count`` snapshots that `fit` saw. Labels and ids stay.

    So do the last answer and the memory. Snapshots that come again then start from the labels they
    had, and only what differs in them is news.
    """
    live = tracker._as_live()
    n_kept = len(live.counts) - count
    if n_kept < 1 or live.n_fitted != len(live.counts):
        raise ValueError("only the last of several snapshots of a fit can be taken back")
    live.history.truncate(n_kept, list(map(len, live.history.names)))
    for side in live.sides:
        side.rows, side.inherited = side.rows[:n_kept], side.inherited.before(n_kept)
    live.n_fitted = n_kept
    live.recount()
    tracker._show(live)
