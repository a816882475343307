"""Messages, trades and attacks among the players of the online game Travian, December 2009."""

from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd

from sdcd.io import read_edges
from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import NETWORKX_TEMPORAL, fetch
from .succession import link_groups

_SHA256 = {
    "attacks": "df56044366ee9936eea68cd052a57b9b59f4bc30a92217e0bb8d838ab26ec5cf",
    "communities": "73cacdc7c038c60de809f41e7dd9bdc398dc5261735641b5f86803514fae980e",
    "messages": "15b14fdaf37884248aec1e6a948346e59a2e89e30b1f9e767b4f69e6bd6f8ffc",
    "trades": "b2216c31b175f5bd44fc1fc402e26dd659c37d08af7c196afc9053d17d1a3a2c",
}
_KINDS = ("directed", "multiview", "signed")
_LEAST_SIZE = 20


@labelling.credited("Travian: Hajibagheri et al., 2015. The copy is that of networkx-temporal.")
def travian(kind: str = "directed") -> LabelledNetwork:
    """Load 30 daily snapshots of the players who are ever in a large alliance.

    Parameters
    ----------
    kind : {"directed", "multiview", "signed"}
        Counts of messages; those, with counts of trades as a second view; or undirected, with +1
        or -1 as two players' messages and trades or their attacks are more.

    Returns
    -------
    LabelledNetwork
        The labels are each day's declared alliances, of median size 20 or more; otherwise -1.

    Examples
    --------
    The first call downloads the data.

    >>> from sdcd.experiments.datasets import travian
    >>> network, truth = travian()  # doctest: +SKIP
    """
    if kind not in _KINDS:
        raise ValueError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    members = _alliances()
    parts = [_edges("messages")]
    if kind == "multiview":
        parts = [parts[0].assign(view="messages"), _edges("trades").assign(view="trades")]
    elif kind == "signed":
        parts += [_edges("trades"), _edges("attacks").assign(weight=-1)]
    edges = pd.concat(parts, ignore_index=True)
    is_kept = edges["source"].isin(members["player"]) & edges["target"].isin(members["player"])
    network = read_edges(
        edges[is_kept & (edges["source"] != edges["target"])],
        window=1,
        time_format="number",
        directed=kind != "signed",
        weighted=kind != "signed",
    )
    table = members.pivot(index="day", columns="player", values="alliance")
    labels = (
        table.reindex(index=network.times, columns=list(network.nodes)).fillna(-1).to_numpy(int)
    )
    return LabelledNetwork(network, np.where(network.present, labels, -1))


def _days(part: str) -> list[bytes]:
    path = fetch(f"{NETWORKX_TEMPORAL}/travian/travian-{part}.zip", _SHA256[part], "travian")
    with ZipFile(path) as archive:
        return [archive.read(name) for name in sorted(archive.namelist())]


def _edges(part: str) -> pd.DataFrame:
    return pd.concat(
        pd.read_csv(BytesIO(text), names=["time", "source", "target"]).assign(time=day, weight=1)
        for day, text in enumerate(_days(part))
    )


def _alliances() -> pd.DataFrame:
    """Return the day, alliance and player of each membership of a large alliance."""
    # The first line of each file is the same pair of ids, 1 and 2.
    days = [
        [set(map(int, line.split())) for line in text.splitlines()[1:] if line.strip()]
        for text in _days("communities")
    ]
    members = pd.DataFrame(link_groups(days), columns=["day", "alliance", "player"])
    sizes = members.groupby(["alliance", "day"]).size().groupby("alliance").median()
    members = members[members["alliance"].map(sizes) >= _LEAST_SIZE]
    members = members.drop_duplicates(["day", "player"])
    return members.assign(alliance=pd.factorize(members["alliance"])[0])
