"""What the datasets share: a credit to their makers, and labels lined up with a network."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from sdcd.io import read_edges
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

Loader = TypeVar("Loader", bound=Callable[..., LabelledNetwork])


def credited(text: str) -> Callable[[Loader], Loader]:
    """Give a dataset the ``credit`` that every run on it prints and stores."""

    def decorate(loader: Loader) -> Loader:
        loader.credit = text  # type: ignore[attr-defined]
        return loader

    return decorate


def with_fixed_labels(network: TemporalNetwork, names: pd.Series) -> LabelledNetwork:
    """Label each node, whenever it is present, by its entry in ``names``."""
    codes = np.unique(names.loc[list(network.nodes)].to_numpy(), return_inverse=True)[1]
    return LabelledNetwork(network, np.where(network.present, codes, -1))


def read_contacts(path: Path) -> tuple[pd.DataFrame, pd.Series]:
    """Return a SocioPatterns file's contacts (time, i, j), and each person's group."""
    columns = ["time", "i", "j", "group_i", "group_j"]
    rows = pd.read_csv(path, sep="\t", names=columns, dtype={"i": str, "j": str})
    ends = (rows.set_index(end)[f"group_{end}"] for end in "ij")
    return rows[["time", "i", "j"]], pd.concat(ends).groupby(level=0).first()


def hourly(contacts: pd.DataFrame, weighted: bool = True) -> TemporalNetwork:
    """Return the hours that have a contact. A weight counts contacts of twenty seconds."""
    return read_edges(
        contacts, window=3600, time_format="number", weighted=weighted, presence="always"
    )
