"""How the folders beside this file were written: run it in an empty one, with a release's sdcd.

Each pickle or saved tracker has a JSON file of what that release showed of it. Never write a
folder again: every later version must open it as it is.
"""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from sdcd import CommunityTracker, generators, read_edges
from sdcd.cli import main
from sdcd.methods import get_method, method_names


def contacts():
    """Three teams of eight. One joins another in 2004, p00 moves in 2003, and p23 comes late."""
    rng, rows = np.random.default_rng(0), []
    for year in range(2001, 2007):
        teams = np.minimum(np.arange(24) // 8, 1 if year >= 2004 else 2)
        teams[0] = year >= 2003
        for one, other in zip(*np.triu_indices(23 + (year > 2001), 1), strict=True):
            if rng.random() < (0.9 if teams[one] == teams[other] else 0.02):
                rows.append((f"p{one:02}", f"p{other:02}", year))
    return pd.DataFrame(rows, columns=["source", "target", "time"])


def store(name, tracker, *used):
    shown = {}
    for attribute in used:
        if hasattr(tracker, attribute):
            shown[attribute] = np.array(getattr(tracker, attribute)).tolist()
    if used and hasattr(tracker, "levels_"):
        shown["confidence_of_events"] = tracker.summary("events")["confidence"].tolist()
    if name.endswith(".sdcd"):
        tracker.save(name)
    else:
        Path(name).write_bytes(pickle.dumps(tracker))
    shown["nodes_"], shown["events_"] = tracker.nodes_, tracker.events_
    for attribute in ("times_", "labels_", "confidence_", "column_labels_", "n_communities_"):
        shown[attribute] = np.array(getattr(tracker, attribute)).tolist()
    Path(f"{name}.json").write_text(json.dumps(shown, default=int) + "\n")


def new(*arguments, **parameters):
    return CommunityTracker(*arguments, random_state=0, **parameters)


def write():
    table = contacts()
    early, late = table[table["time"] < 2005], table[table["time"] >= 2005]
    network, lazy = read_edges(table), ("consensus_", "levels_", "embeddings_")
    two_mode = [matrix[:, :16] for matrix in network]
    groups = generators.hypergraph_sbm(16, 3, random_state=0)

    def live():
        return new().fit(read_edges(early), known={"p01": "sales"}).partial_fit(read_edges(late))

    store("fresh.pickle", new().fit(network))
    store("used.pickle", new().fit(network), *lazy)
    store("live.pickle", live())
    store("live_used.pickle", live(), *lazy)
    store("live.sdcd", live())
    store("geodesic.pickle", new(3, smoothing="geodesic").fit(network))
    store("two_mode_live.pickle", new().fit(two_mode[:4]).partial_fit(two_mode[4:]))
    store("hypergraph.pickle", new().fit(groups.network))
    records = {
        "network": network,
        "labelled": groups,
        "events": new().fit(network).events_,
        "methods": {name: get_method(name) for name in method_names()},
    }
    Path("records.pickle").write_bytes(pickle.dumps(records))
    table.to_csv("contacts.csv", index=False)
    early.to_csv("log.csv", index=False)
    main(["track", "log.csv", "--out", "tracked"])
    for unneeded in ("log.csv", "tracked/report.html", *Path("tracked").glob("*.png")):
        Path(unneeded).unlink()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write()
