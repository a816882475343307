"""Labels as unbroken stays of a node in a community."""

from typing import NamedTuple

import numpy as np


class Stays(NamedTuple):
    """One entry per stay, by node and then by time."""

    nodes: np.ndarray
    communities: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, labels: np.ndarray) -> "Stays":
        """Find the stays in (T, d) labels. A snapshot without a label ends one."""
        begins = np.ones(labels.shape, dtype=bool)
        begins[1:] = labels[1:] != labels[:-1]
        cells = np.flatnonzero(begins.T)
        nodes, starts = np.divmod(cells, len(labels))
        columns = (nodes, labels[starts, nodes], starts, np.diff(cells, append=labels.size))
        return cls(*(column[columns[1] >= 0] for column in columns))

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Add up (T, d) values over each stay."""
        first = self.nodes * len(values) + self.starts
        bounds = np.column_stack([first, first + self.lengths]).ravel()
        return np.add.reduceat(np.append(values.T, 0.0), bounds)[::2]
