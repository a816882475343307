"""The benchmark's text tables: what the reader adds to Arrow's own call."""

import csv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from pyarrow import csv as arrow_csv

from sdcd.io.tables.reading import read_table

_ROWS, _NODES, _TURNS = 2_000_000, 100_000, 5
# By form: what precedes the number in a name, and how pandas writes the file.
_FORMS: dict[str, tuple[str, dict[str, Any]]] = {
    "numbers": ("", {}),
    "names": ("user_", {}),
    "accents": ("Zoë ", {}),
    "all quoted": ("user_", {"quoting": csv.QUOTE_ALL}),
    "quoted commas": ("Lee, Ann ", {}),
    "Windows line ends": ("", {"lineterminator": "\r\n"}),
    "tabs": ("", {"sep": "\t"}),
    "spaces": ("", {"sep": " "}),
}


def reading() -> Iterator[dict[str, Any]]:
    """CPU time of read_table on 2 million rows, against pyarrow.csv.read_csv on one thread."""
    ends = np.random.default_rng(0).integers(_NODES, size=(_ROWS, 2))
    ends = pd.DataFrame(ends, columns=["source", "target"]).astype(str)
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for form, (prefix, style) in _FORMS.items():
            rows = (prefix + ends).assign(time=np.arange(_ROWS) * 100 // _ROWS)
            rows.to_csv(path, index=False, **style)
            options = (
                arrow_csv.ReadOptions(use_threads=False),
                arrow_csv.ParseOptions(delimiter=style.get("sep", ",")),
            )
            readers = partial(read_table, path), partial(arrow_csv.read_csv, path, *options)
            turns = [list(map(_seconds, readers)) for _ in range(_TURNS)]
            seconds, arrow_seconds = np.min(turns, axis=0).tolist()
            yield {"form": form, "seconds": seconds, "x_arrow": seconds / arrow_seconds}


def _seconds(read: Callable[[], Any]) -> float:
    start = process_time()
    read()
    return process_time() - start
