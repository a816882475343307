"""The records that a fit leaves, each as plain values and arrays. No array is copied."""

from dataclasses import fields
from typing import Any

from scipy import sparse

from sdcd.history.changes import Change, Changes
from sdcd.history.labels import StateLabels
from sdcd.history.nesting import Nesting
from sdcd.history.record import History, TableHistory
from sdcd.network import TemporalNetwork
from sdcd.network.groups import Groups
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot
from sdcd.network.validation import Traits
from sdcd.tracking.finish import Roster

Plain = dict[str, Any]


def pack_fields(record: Any) -> Plain:
    """Return a dataclass's fields, without what it has cached."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def pack_network(network: TemporalNetwork) -> Plain:
    """Return the edges, names, times and presence."""
    n_sides = 1 + network.is_bipartite
    return {
        "snapshots": list(map(_pack_snapshot, network._snapshots)),
        "traits": network._traits._asdict(),
        "times": network._stated_times(),
        "names": [network.nodes, network.column_nodes][:n_sides],
        "presence": list(map(pack_fields, network._presence[:n_sides])),
    }


def unpack_network(plain: Plain) -> TemporalNetwork:
    """Undo `pack_network`."""
    return TemporalNetwork._of_checked(
        list(map(_unpack_snapshot, plain["snapshots"])),
        Traits(**plain["traits"]),
        plain["times"],
        plain["names"],
        [Presence(**side) for side in plain["presence"]],
    )


def pack_history(history: History) -> Plain:
    """Return one side's labels, and its events if they have been found."""
    plain: Plain
    if isinstance(history, TableHistory):
        tables = dict(zip(("labels", "confidence", "has_edge"), history._tables, strict=True))
        plain = {"tables": tables, "least": history.least}
    else:
        plain = {"states": pack_fields(history.states)}
    if "changes" in vars(history):
        plain["changes"] = pack_changes(history.changes)
    return plain


def unpack_history(plain: Plain) -> History:
    """Undo `pack_history`."""
    history: History
    if "tables" in plain:
        history = TableHistory(**plain["tables"], least=plain["least"])
    else:
        history = History(StateLabels(**plain["states"]))
    if "changes" in plain:
        history.changes = unpack_changes(plain["changes"])
    return history


def pack_changes(changes: Changes) -> Plain:
    """Return the communities' events, and the moves."""
    return {"events": list(map(pack_fields, changes.of_communities)), "moves": changes.moves}


def unpack_changes(plain: Plain) -> Changes:
    """Undo `pack_changes`."""
    return Changes([Change(**event) for event in plain["events"]], plain["moves"])


def pack_roster(roster: Roster) -> Plain:
    """Return what labels the idle nodes, but for the side's history."""
    plain = pack_fields(roster) | {"presence": pack_fields(roster.presence)}
    del plain["history"]
    return plain


def unpack_roster(plain: Plain, history: History) -> Roster:
    """Undo `pack_roster`."""
    parts: Plain = {**plain, "presence": Presence(**plain["presence"])}
    return Roster(history, **parts)


def pack_nesting(nesting: Nesting) -> Plain:
    """Return the levels."""
    finer = None if nesting.finer is None else pack_fields(nesting.finer)
    return pack_fields(nesting) | {"tracked": pack_fields(nesting.tracked), "finer": finer}


def unpack_nesting(plain: Plain) -> Nesting:
    """Undo `pack_nesting`."""
    finer = None if plain["finer"] is None else StateLabels(**plain["finer"])
    return Nesting(StateLabels(**plain["tracked"]), plain["n_snapshots"], plain["coarser"], finer)


def _pack_snapshot(snapshot: Snapshot) -> Plain:
    plain = snapshot._asdict() | {"views": list(map(_pack_matrix, snapshot.views))}
    if isinstance(snapshot.views, Groups):
        plain["incidence"] = _pack_matrix(snapshot.views.incidence)
    return plain


def _unpack_snapshot(plain: Plain) -> Snapshot:
    views = tuple(map(_unpack_matrix, plain["views"]))
    if "incidence" in plain:
        views = Groups.of(views[0], _unpack_matrix(plain["incidence"]))
    return Snapshot(views, plain["rows"], plain["columns"])


def _pack_matrix(matrix: sparse.csr_array) -> Plain:
    return {"csr": (matrix.data, matrix.indices, matrix.indptr), "shape": matrix.shape}


def _unpack_matrix(plain: Plain) -> sparse.csr_array:
    return sparse.csr_array(plain["csr"], shape=plain["shape"])
