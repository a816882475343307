"""Write contacts.csv: 36 simulated people in three groups, a few of whom move, over 12 weeks."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.generators import dynamic_sbm
from sdcd.io.safe_text import write_csv


def make_contacts() -> pd.DataFrame:
    """Return one row per contact, dated by the Monday of its week."""
    network, _ = dynamic_sbm(36, 12, 3, p_in=0.45, p_out=0.05, p_switch=0.02, random_state=0)
    names = np.array([f"p{number:02d}" for number in range(1, network.n_nodes + 1)])
    mondays = pd.date_range("2024-01-01", periods=len(network), freq="7D")
    pairs = (sparse.triu(snapshot).nonzero() for snapshot in network)
    return pd.concat(
        pd.DataFrame({"source": names[i], "target": names[j], "date": monday})
        for (i, j), monday in zip(pairs, mondays, strict=True)
    )


if __name__ == "__main__":
    write_csv(make_contacts(), Path(__file__).with_name("contacts.csv"))
