"""Date merges and splits again. A sweep cannot: the members hold each other at the old date."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.search.merges import Proposal, weigh
from sdcd.history.changes import Change, merges_and_splits
from sdcd.history.labels import StateLabels

_REACH = 8  # snapshots by which a date may move towards the whole


def retime(fit: Fit) -> Proposal | None:
    """Keep each part apart from its whole for longer, and join them again where that is best."""
    states, labelled, labels = fit.terms.states, fit.by_life, fit.by_life.label.copy()
    pairs, is_busy = [], np.zeros(labels.max() + 1, bool)
    for change in merges_and_splits(labelled):
        assert change.whole is not None
        if is_busy[[change.whole, change.parts[0]]].any():
            continue
        part = change.parts[0]
        is_busy[[change.whole, part]] = True
        pairs.append(sorted((change.whole, part)))
        keep_apart(labelled, change, part, labels)
    if not pairs:
        return None
    weighed = weigh(fit, labels, tuple(np.array(pairs).T), nearby=False, among=is_busy[labels])
    is_seen = np.zeros((len(states.clock), len(is_busy)), bool)
    is_seen[labelled.cells.snapshot, labelled.cells.community] = True
    was_apart = is_seen[:, weighed.a] & is_seen[:, weighed.b]
    bonds = weighed.bonds[~weighed.when].sum() - weighed.bonds[was_apart].sum()
    return Proposal(weighed.join(states, labels, weighed.when), float(bonds))


def keep_apart(labelled: StateLabels, change: Change, part: int, labels: np.ndarray) -> None:
    """Give ``part``'s label to its members for a while after its end, or before its start."""
    stays = labelled.stays
    members = change.members[stays.community[change.members] == part]
    if change.is_ending:
        elsewhere = members[stays.is_arrival[(members + 1) % len(stays.node)]] + 1
    else:
        elsewhere = members[stays.is_arrival[members]] - 1
    for stay in elsewhere:
        own = slice(stays.start[stay], stays.start[stay] + stays.length[stay])
        labels[own][np.abs(labelled.snapshot[own] - change.snapshot) <= _REACH] = part
