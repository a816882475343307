"""Date merges and splits again. A sweep cannot: the members hold each other at the old date."""

import numpy as np

from sdcd.blockmodel.inference.fit import Fit
from sdcd.blockmodel.search.merges import Proposal, weigh
from sdcd.history.changes import find_changes
from sdcd.history.lives import lives

_REACH = 8  # snapshots by which a date may move towards the whole


def retime(fit: Fit) -> Proposal | None:
    """Keep each part apart from its whole for longer, and join them again where that is best."""
    states = fit.terms.states
    before = lives(states.labelled(fit.labels))
    labelled, labels = states.labelled(before), before.copy()
    stays, pairs, is_busy = labelled.stays, [], np.zeros(before.max() + 1, bool)
    for change in find_changes(labelled).of_communities:
        if change.whole is None or is_busy[[change.whole, change.parts[0]]].any():
            continue
        part = change.parts[0]
        is_busy[[change.whole, part]] = True
        pairs.append(sorted((change.whole, part)))
        members = change.members[stays.community[change.members] == part]
        for stay in members + (1 if change.is_ending else -1):
            own = slice(stays.start[stay], stays.start[stay] + stays.length[stay])
            is_near = np.abs(states.snapshot[own] - change.snapshot) <= _REACH
            labels[own][is_near] = part
    if not pairs:
        return None
    weighed = weigh(fit, labels, tuple(np.array(pairs).T), nearby=False)
    is_seen = np.zeros((len(states.clock), len(is_busy)), bool)
    is_seen[labelled.cells.snapshot, labelled.cells.community] = True
    was_apart = is_seen[:, weighed.a] & is_seen[:, weighed.b]
    bonds = weighed.bonds[~weighed.when].sum() - weighed.bonds[was_apart].sum()
    return Proposal(weighed.join(states, labels, weighed.when), float(bonds))
