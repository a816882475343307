"""Finding a dataset's file on this machine, or downloading it once."""

import os
from pathlib import Path

import pooch

from sdcd.io.paths import expand_home

_VARIABLE = "SDCD_DATA_DIR"


def data_folder() -> Path:
    """Return the folder that ``SDCD_DATA_DIR`` names, or else the user's cache."""
    return expand_home(os.environ.get(_VARIABLE) or pooch.os_cache("sdcd"))


def verified(path: Path, sha256: str) -> Path:
    """Return the path of a file that has this checksum. Any other is refused and left alone."""
    found = pooch.file_hash(str(path))
    if found != sha256:
        raise ValueError(
            f"{path} is damaged or another version (SHA-256 {found}, expected {sha256}); "
            "move it away or replace it"
        )
    return path


def fetch(url: str, sha256: str) -> Path:
    """Return the file in the data folder, after downloading it if it is not there."""
    path = data_folder() / url.rpartition("/")[2]
    if path.exists():
        return verified(path, sha256)
    try:
        pooch.retrieve(url, f"sha256:{sha256}", fname=path.name, path=path.parent)
    except (OSError, ValueError) as error:
        # pooch raises ValueError for a wrong checksum, and then keeps nothing.
        cause = "wrong checksum" if isinstance(error, ValueError) else type(error).__name__
        raise OSError(
            f"cannot download {path.name} ({cause}). Get it from {url} and put it in "
            f"{path.parent}, or set {_VARIABLE} to the folder that holds it"
        ) from error
    return path
