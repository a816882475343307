"""The categories of the metadata that a node's card may show."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdcd.io.metadata import NODE, positions_of
from sdcd.report.attributes import Attribute
from sdcd.report.discretion import CROWD, is_number
from sdcd.report.results import Side

_MOST_COLUMNS = 8


class Categories(NamedTuple):
    """One column, as runs of a node's snapshots with one value, by node and then by time."""

    name: str
    values: list[str]  # only those that are shown
    node: np.ndarray
    first: np.ndarray
    last: np.ndarray
    code: np.ndarray  # positions in `values`


def shown_categories(side: Side) -> Iterator[Categories]:
    """Yield the columns that have anything to show, those that the communities follow first."""
    for attribute in [x for x in side.attributes if not x.is_numeric][:_MOST_COLUMNS]:
        members = side.members
        codes = np.where(_may_be_shown(side, attribute), attribute.codes, -1)
        starts = np.flatnonzero(np.diff([members.node, codes], prepend=-2).any(axis=0))
        ends = np.append(starts[1:], len(codes)) - 1
        starts, ends = starts[codes[starts] >= 0], ends[codes[starts] >= 0]
        if len(starts):
            shown, code = np.unique(codes[starts], return_inverse=True)
            values = list(map(str, attribute.values[shown]))
            times = members.snapshot[starts], members.snapshot[ends]
            yield Categories(str(attribute.name), values, members.node[starts], *times, code)


def _may_be_shown(side: Side, attribute: Attribute) -> np.ndarray:
    """Mark the members whose value is a word that many have, and names no one outside the network.

    A word with a digit, such as ``Big 12``, may be an amount. It is shown only where the title of
    the member's community tells it anyway.
    """
    assert side.metadata is not None
    members, values, codes = side.members, attribute.values, attribute.codes
    holders = pd.Series(members.node).groupby(codes).nunique()
    is_common = holders.reindex(range(len(values)), fill_value=0).to_numpy() >= CROWD
    names = side.metadata[NODE].unique()
    is_outsider = pd.Index(values).isin(names[positions_of(names, side.nodes) < 0])
    is_allowed = is_common & ~is_outsider
    for code in np.flatnonzero(is_allowed):
        is_allowed[code] = any(map(str.isalpha, str(values[code])))
    is_word = np.array([not is_number(value) for value in values], bool)

    in_title = np.full(members.label.max() + 1, -1)
    for id_, profile in side.profiles.items():
        if profile.headline is not None and profile.headline.attribute is attribute:
            in_title[id_] = profile.headline.low
    # The last entry is for the members without a value.
    is_allowed, is_word = np.append(is_allowed, False), np.append(is_word, False)
    return is_allowed[codes] & (is_word[codes] | (codes == in_title[members.label]))
