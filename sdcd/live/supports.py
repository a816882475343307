"""How far the refits bore out the events of a fit. Updates leave that as the user has seen it."""

import numpy as np
import pandas as pd

from sdcd.history.changes import Changes

_MOVE_KEY = ["node", "snapshot", "source", "target"]


def supports_of(read: Changes, weighed: Changes) -> Changes:
    """Return the weighed events, with the share of their posterior that the refits left them."""
    posterior = read.column("confidence")
    shares = weighed.column("confidence") / np.where(posterior > 0, posterior, 1)
    events = [event.without_members() for event in weighed.of_communities]
    return Changes(events, weighed.moves).with_columns(confidence=shares)


def places_among(supports: Changes, read: Changes) -> np.ndarray:
    """Return where each event stands in a `Changes.column` of the supports, or -1."""
    places = {(x.snapshot, x.kind, x.parts): at for at, x in enumerate(supports.of_communities)}
    of_events = [places.get((x.snapshot, x.kind, x.parts), -1) for x in read.of_communities]
    told, moves = (
        pd.MultiIndex.from_arrays([x.moves[name] for name in _MOVE_KEY]) for x in (supports, read)
    )
    of_moves = told.get_indexer(moves)
    of_moves[of_moves >= 0] += len(supports.of_communities)
    return np.append(of_events, of_moves).astype(np.intp)


def with_earlier_support(
    read: Changes, weighed: Changes, supports: Changes, places: np.ndarray
) -> Changes:
    """Give the events with a place among the supports its interval and share of the posterior."""
    is_told, columns = places >= 0, {}
    for name in ("confidence", "earliest", "latest"):
        columns[name] = weighed.column(name)
        columns[name][is_told] = supports.column(name)[places[is_told]]
    columns["confidence"][is_told] *= read.column("confidence")[is_told]
    return weighed.with_columns(**columns)
