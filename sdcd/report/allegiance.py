"""Who keeps whose company over time, in the measures of network neuroscience."""

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.memory import room_for
from sdcd.report.results import Side


def allegiance(side: Side) -> np.ndarray:
    """Return P_ij: the snapshots with i and j in one community, over those with both in any."""
    members, n_nodes = side.members, len(side.nodes)

    def n_shared(places: np.ndarray) -> np.ndarray:
        shape = n_nodes, places.max(initial=0) + 1
        incidence = sparse.csr_array((np.ones(len(places)), (members.node, places)), shape=shape)
        return (incidence @ incidence.T).toarray()

    with room_for("allegiance_", 32 * n_nodes**2, "summary('nodes') has its means for each node"):
        together = n_shared(members.label.astype(np.int64) * len(side.times) + members.snapshot)
        with np.errstate(invalid="ignore"):
            return together / n_shared(members.snapshot)


def node_measures(side: Side) -> dict[str, np.ndarray]:
    """Return the promiscuity, and the recruitment and integration for each column of categories."""
    n_visited = np.bincount(side.memberships.node, minlength=len(side.nodes))
    n_others = max(len(side.spells.largest_first) - 1, 1)
    measures = {"promiscuity": np.where(n_visited > 0, (n_visited - 1) / n_others, np.nan)}
    for attribute in side.attributes:
        if not (attribute.is_numeric or attribute.keywords):
            means = _mean_allegiance(side.members, attribute.codes, len(side.nodes))
            measures[f"recruitment_{attribute.name}"] = means[0]
            measures[f"integration_{attribute.name}"] = means[1]
    return measures


def _mean_allegiance(members: StateLabels, systems: np.ndarray, n_nodes: int) -> list[np.ndarray]:
    """Return each node's mean within its system, and outside it. Counts spare a table of pairs."""
    known = members.subset(systems >= 0)
    table = pd.DataFrame({"time": known.snapshot, "id": known.label, "kind": systems[systems >= 0]})

    def n_partners(*shared: str) -> np.ndarray:
        groups = table.groupby(["time", *shared]).ngroup().to_numpy()
        return np.bincount(known.node, np.bincount(groups)[groups] - 1, n_nodes)

    alike, alike_together = n_partners("kind"), n_partners("kind", "id")
    others, others_together = n_partners() - alike, n_partners("id") - alike_together
    with np.errstate(invalid="ignore"):
        return [alike_together / alike, others_together / others]
