"""American college football games (Century of College Football, by Jacob Hume)."""

import numpy as np
import pandas as pd

from sdcd.io import read_edges
from sdcd.io.tables.reading import read_table
from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import fetch

_URL = (
    "https://raw.githubusercontent.com/JacobH140/century-of-college-football/"
    "556abe21440047a22f9abb722fb9b58af1c01120/all_cfb_games_1924_2024.csv"
)
_SHA256 = "928de520a69cd6780e7875d4ff40d090d8cc4893f715e2397b5efd10ec506232"
_SEASONS = (2009, 2019)
_MONTHS = (9, 11)


@labelling.credited(
    "Football: Century of College Football, by Jacob Hume, from collegefootballdata.com."
)
def football() -> LabelledNetwork:
    """Load the games of September to November, 2009 to 2019, as unweighted monthly snapshots.

    The file is read from ``SDCD_DATA_DIR`` or the user's cache, and downloaded if it is not there.

    Returns
    -------
    LabelledNetwork
        The 118 teams that play in all 33 months, labelled by that season's conference.
    """
    games = read_table(fetch(_URL, _SHA256))
    dates = pd.to_datetime(games["timestamp"].astype("int64"), unit="s").dt
    games = games.assign(season=dates.year, month=dates.to_period("M"))
    games = games[dates.year.between(*_SEASONS) & dates.month.between(*_MONTHS)]

    sides = pd.concat(
        games.rename(columns={f"Team{side}": "team", f"Conf{side}": "conference"}) for side in "12"
    )
    months_played = sides.groupby("team")["month"].nunique()
    regulars = months_played.index[months_played == games["month"].nunique()]
    games = games[games["Team1"].isin(regulars) & games["Team2"].isin(regulars)]
    network = read_edges(
        games[["timestamp", "Team1", "Team2"]],
        window="month",
        time_format="s",
        weighted=False,
        presence="always",
    )

    conferences = sides.groupby(["season", "team"])["conference"].first().unstack()
    names = conferences.loc[pd.DatetimeIndex(network.times).year, list(network.nodes)].to_numpy(str)
    return LabelledNetwork(network, np.unique(names, return_inverse=True)[1].reshape(names.shape))
