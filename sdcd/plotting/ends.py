"""Who is still there at the two ends of the data, though no edge shows it."""

from dataclasses import replace

import numpy as np

from sdcd.history.labels import StateLabels
from sdcd.history.spells import Spells


def drawn_to_the_ends(spells: Spells, states: StateLabels) -> Spells:
    """Prolong a node's first and last spell over a silence that would usually be a mere pause.

    A log shows a node from its first edge to its last, so a steady group would seem to grow at the
    start and to dwindle at the end. No spell goes beyond its community's life.
    """
    if not len(spells):
        return spells
    n_snapshots, cells = spells.shape[0], spells.cells
    is_new = np.diff(states.node, prepend=-1) != 0
    pauses = np.diff(states.snapshot)[~is_new[1:]] - 1
    before = _longest_pause(pauses, states.snapshot[is_new], n_snapshots)
    after = _longest_pause(
        pauses, n_snapshots - 1 - states.snapshot[np.roll(is_new, -1)], n_snapshots
    )
    bounds, is_first = cells.bounds(), np.diff(spells.node, prepend=-1) != 0
    born = cells.snapshot[bounds[spells.community]]
    gone = cells.snapshot[bounds[spells.community + 1] - 1] + 1
    is_last = np.roll(is_first, -1)
    return replace(
        spells,
        first=np.where(is_first & (spells.first <= before), born, spells.first),
        stop=np.where(is_last & (n_snapshots - spells.stop <= after), gone, spells.stop),
    )


def _longest_pause(pauses: np.ndarray, open_ended: np.ndarray, n_snapshots: int) -> int:
    """Return the greatest length up to which most silences that reach it are only pauses."""
    paused, unended = (
        np.bincount(lengths, minlength=n_snapshots + 1)[::-1].cumsum()[::-1]
        for lengths in (pauses, open_ended)
    )
    return int(np.argmax(paused[1:] <= unended[1:]))
