"""Games of the National Hockey League, from the Hockey Databank."""

import pandas as pd

from sdcd.io import read_edges
from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import fetch
from .succession import linked_labels

_URL = (
    "https://raw.githubusercontent.com/rippinrobr/hockey-databank/"
    "de5944312d2e64944cfd7f61459f4c24938a387b"
)
_SHA256 = {
    "TeamVsTeam.csv": "2be03756c0b8372ae7d4ddd68c488afed8e3d33da179d2ad40980f06323a9c33",
    "Teams.csv": "955a0ed2c687a85294130e816a481cdb52a3dfb9bab6c3062927c5b34973f43f",
}
# The first season with four divisions.
_FIRST_SEASON = 1974


# The Hockey Databank asks that this statement be shown, whole, wherever its data is used.
@labelling.credited(
    "NHL: The information used herein was obtained free of charge from and is copyrighted by the "
    "Hockey Databank project. For more information about the Hockey Databank project please visit "
    "http://sports.groups.yahoo.com/group/hockey-databank"
)
def nhl() -> LabelledNetwork:
    """Load the seasons from 1974 to 2017. A weight counts the games between two franchises.

    Returns
    -------
    LabelledNetwork
        The labels are each season's divisions, linked from season to season by their members.

    Examples
    --------
    The first call downloads the data.

    >>> from sdcd.experiments.datasets import nhl
    >>> network, truth = nhl()  # doctest: +SKIP
    """
    games, teams = (
        table[(table["lgID"] == "NHL") & (table["year"] >= _FIRST_SEASON)]
        for table in (
            pd.read_csv(fetch(f"{_URL}/{name}", sha256, "nhl")) for name, sha256 in _SHA256.items()
        )
    )
    franchises = teams.set_index(["year", "tmID"])["franchID"]
    source, target = (
        franchises.loc[pd.MultiIndex.from_frame(games[["year", side]])].to_numpy()
        for side in ("tmID", "oppID")
    )
    weight = games[["W", "L", "T", "OTL"]].sum(axis=1)
    edges = pd.DataFrame(
        {"source": source, "target": target, "time": games["year"], "weight": weight}
    )
    # Each pairing is listed from both sides.
    network = read_edges(edges[(source < target) & (weight > 0)], window=1, time_format="number")
    divisions = teams.pivot(index="year", columns="franchID", values="divID")
    names = divisions.loc[network.times, list(network.nodes)].to_numpy()
    return LabelledNetwork(network, linked_labels(names))
