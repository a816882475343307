"""American college football games (Century of College Football, by Jacob Hume)."""

import pandas as pd

from sdcd.io import read_edges
from sdcd.io.tables.reading import read_table
from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import fetch
from .succession import linked_labels

_URL = (
    "https://raw.githubusercontent.com/JacobH140/century-of-college-football/"
    "556abe21440047a22f9abb722fb9b58af1c01120/all_cfb_games_1924_2024.csv"
)
_SHA256 = "928de520a69cd6780e7875d4ff40d090d8cc4893f715e2397b5efd10ec506232"
_SEASONS = (2009, 2019)
_MONTHS = (9, 11)
# From before the ACC left the Southern Conference, until the Sun Belt took over from the Big West.
_DECADES = (1950, 2002)
_INDEPENDENT = "FBS Independents"
_CREDIT = "Football: Century of College Football, by Jacob Hume, from collegefootballdata.com."


@labelling.credited(_CREDIT)
def football() -> LabelledNetwork:
    """Load the games of September to November, 2009 to 2019, as unweighted monthly snapshots.

    The file is read from ``SDCD_DATA_DIR`` or the user's cache, and downloaded if it is not there.

    Returns
    -------
    LabelledNetwork
        The 118 teams that play in all 33 months, labelled by that season's conference.
        Conferences are linked from season to season by their members.

    Examples
    --------
    The first call downloads the data.

    >>> from sdcd.experiments.datasets import football
    >>> network, truth = football()  # doctest: +SKIP
    """
    games = read_table(fetch(_URL, _SHA256))
    dates = pd.to_datetime(games["timestamp"].astype("int64"), unit="s").dt
    games = games.assign(season=dates.year, month=dates.to_period("M"))
    games = games[dates.year.between(*_SEASONS) & dates.month.between(*_MONTHS)]

    sides = _sides(games)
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
    return LabelledNetwork(network, linked_labels(names))


@labelling.credited(_CREDIT)
def football_decades() -> LabelledNetwork:
    """Load the seasons of 1950 to 2002, in which conferences were founded and dissolved.

    Returns
    -------
    LabelledNetwork
        One unweighted snapshot a season, of the teams that the file lists as members of a
        conference or as independents. The labels are the conferences, linked by their members,
        and -1 for an independent.
    """
    games = read_table(fetch(_URL, _SHA256))
    dates = pd.to_datetime(games["timestamp"].astype("int64"), unit="s").dt
    # January's bowl games belong to the autumn before.
    games = games.assign(season=dates.year - (dates.month < 7))
    is_listed = games[["Conf1", "Conf2"]].fillna("").ne("").all(axis=1)
    games = games[is_listed & games["season"].between(*_DECADES)]
    network = read_edges(
        games[["season", "Team1", "Team2"]].set_axis(["time", "source", "target"], axis=1),
        window=1,
        time_format="number",
        weighted=False,
    )
    conferences = _sides(games).groupby(["season", "team"])["conference"].first().unstack()
    names = conferences.loc[network.times, list(network.nodes)]
    return LabelledNetwork(network, linked_labels(names.mask(names == _INDEPENDENT).to_numpy()))


def _sides(games: pd.DataFrame) -> pd.DataFrame:
    """Return each game twice, with one of its sides as ``team`` and ``conference``."""
    return pd.concat(
        games.rename(columns={f"Team{side}": "team", f"Conf{side}": "conference"}) for side in "12"
    )
