"""A tracker for each subject, and the tables of all of them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from sdcd.cohort.ids import share_ids
from sdcd.cohort.permutation import permutation_test
from sdcd.parameters import check_parameters
from sdcd.tracker import CommunityTracker


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """What `fit_cohort` returns. ``trackers`` maps each subject to its fitted tracker."""

    trackers: dict[Hashable, CommunityTracker]
    _seed: int

    def __repr__(self) -> str:
        return f"Cohort({len(self.trackers):,} subjects)"

    def summary(self, what: str = "communities", **options: Any) -> pd.DataFrame:
        """Return `CommunityTracker.summary` of all subjects, with a first column ``subject``."""
        jobs = (delayed(tracker.summary)(what, **options) for tracker in self.trackers.values())
        tables = Parallel()(jobs)
        subjects = pd.Series(list(self.trackers)).repeat(list(map(len, tables)))
        table = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
        table.insert(0, "subject", subjects.array)
        return table

    def compare(
        self,
        groups: Mapping[Hashable, Hashable],
        measure: str = "flexibility",
        *,
        metadata: Any = None,
        n_permutations: int = 9999,
    ) -> pd.DataFrame:
        """Test, for each node, whether groups of subjects differ in a measure.

        Parameters
        ----------
        groups : mapping or Series
            The group of each subject. Subjects without one are left out.
        measure : str
            A column of numbers in ``summary("nodes", metadata=metadata)``.
        metadata : DataFrame or path, optional
            Needed for recruitment and integration.
        n_permutations : int
            How often the subjects are shuffled between the groups.

        Returns
        -------
        DataFrame
            ``node``, ``mean_<group>`` for each group, ``p_value``, and ``p_corrected``: the share
            of shuffles in which any node differs as much. Calling those below 0.05 different is
            wrong about any node in at most 5% of cohorts whose groups are alike.
        """
        group_of = {name: group for name, group in dict(groups).items() if not pd.isna(group)}
        if strangers := [name for name in group_of if name not in self.trackers]:
            raise ValueError(f"{strangers[0]!r} is not a subject; name them as in fit_cohort")
        subjects = sorted(group_of, key=repr)
        names = sorted(set(group_of.values()), key=str)
        if not 1 < len(names) < len(subjects):
            raise ValueError("give two or more groups, and more subjects than groups")
        table = Cohort({name: self.trackers[name] for name in subjects}, self._seed).summary(
            "nodes", metadata=metadata
        )
        measures = list(table.drop(columns=["subject", "node"]).select_dtypes("number"))
        if measure not in measures:
            raise ValueError(f"there is no measure {measure!r}; ask for one of {measures}")
        nodes = table["node"].unique()
        values = table.pivot(index="subject", columns="node", values=measure)
        values = values.loc[subjects, nodes].astype(float)
        codes = np.array([names.index(group_of[name]) for name in subjects])
        rng = np.random.default_rng(self._seed)
        alone, corrected = permutation_test(values.to_numpy(), codes, n_permutations, rng)
        means = {f"mean_{name}": values[codes == at].mean() for at, name in enumerate(names)}
        return pd.DataFrame(means).assign(p_value=alone, p_corrected=corrected).reset_index()


def fit_cohort(networks: Mapping[Hashable, Any], **parameters: Any) -> Cohort:
    """Fit each subject's network by itself, and give like communities the same id in all.

    The order of the subjects changes nothing. The fits run through joblib, so
    ``joblib.parallel_config`` spreads them over processes or a Dask cluster.

    Parameters
    ----------
    networks : mapping
        From each subject's name to anything that `CommunityTracker.fit` takes. Nodes are matched
        by name.
    **parameters
        Those of `CommunityTracker`.

    Returns
    -------
    Cohort
        With ``trackers``, ``summary`` and ``compare``.

    Examples
    --------
    >>> from sdcd import fit_cohort
    >>> from sdcd.generators import dynamic_sbm
    >>> networks = {s: dynamic_sbm(40, 6, p_in=0.8, random_state=s).network for s in range(4)}
    >>> cohort = fit_cohort(networks, random_state=0)
    >>> list(cohort.compare({0: "ill", 1: "ill", 2: "well", 3: "well"}))
    ['node', 'mean_ill', 'mean_well', 'p_value', 'p_corrected']
    """
    if not isinstance(networks, Mapping) or not networks:
        raise ValueError("give a dictionary from each subject's name to its network")
    model = CommunityTracker(**parameters)
    check_parameters(model)
    seed = model.random_state
    if not isinstance(seed, int):  # a shared generator would make each fit depend on those before
        seed = int(model._generator().integers(2**63))
    parameters["random_state"] = seed
    fits = Parallel()(delayed(_fit)(name, networks[name], parameters) for name in networks)
    trackers = dict(zip(networks, fits, strict=True))
    share_ids([trackers[name] for name in sorted(trackers, key=repr)])
    return Cohort(trackers, seed)


def _fit(subject: Hashable, network: Any, parameters: dict[str, Any]) -> CommunityTracker:
    try:
        return CommunityTracker(**parameters).fit(network)
    except ValueError as error:
        raise ValueError(f"subject {subject!r}: {error}") from error
