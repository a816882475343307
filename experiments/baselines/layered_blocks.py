"""graph-tool's layered block model (Peixoto, 2015). pip cannot install it, so it is a program."""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from sdcd.network import TemporalNetwork

from ..running.program import Program
from . import formats
from .baseline import Baseline

VARIABLE = "SDCD_GRAPH_TOOL_PYTHON"
_SCRIPT = Path(__file__).with_name("layered_blocks_program.py")
_USUAL_PYTHONS = (sys.executable, "/usr/bin/python3")


def installation() -> tuple[str, str]:
    """Return a Python that has graph-tool, and graph-tool's version."""
    pythons = [os.environ[VARIABLE]] if os.environ.get(VARIABLE) else _USUAL_PYTHONS
    for python in pythons:
        if version := _version(python):
            return python, version
    raise ImportError(
        f"graph-tool is not in {' or '.join(pythons)}. Run `apt install python3-graph-tool`; or "
        f"`conda create -n gt -c conda-forge graph-tool`, and set {VARIABLE} to that Python"
    )


@cache
def _version(python: str) -> str | None:
    command = python, "-c", "import graph_tool; print(graph_tool.__version__)"
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(command, stderr=subprocess.DEVNULL, text=True).strip()
    return None


def detect(
    network: TemporalNetwork, random_state: int, independent_layers: bool = False
) -> np.ndarray:
    """Return (T, d) labels. With ``independent_layers``, each snapshot has degrees of its own."""
    program = Program((installation()[0], str(_SCRIPT)))
    return program(network, random_state, independent_layers=independent_layers)


class _InAnotherPython(Baseline):
    def require(self) -> None:
        installation()

    load = require

    def versions(self) -> dict[str, str]:
        with suppress(ImportError):
            return {"graph-tool": installation()[1]}
        return {}


BASELINE = _InAnotherPython(
    title="Layered blocks (graph-tool)",
    packages=(),
    accepts=frozenset({"directed"}),
    convert=formats.as_it_is,
    detect=detect,
    read=lambda labels, network: labels,
)
