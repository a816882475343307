"""Finding a dataset's file on this machine, or downloading it once."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pooch

from sdcd.io.atomic import atomic_path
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
        with TemporaryDirectory() as folder, atomic_path(path) as temporary:
            # A copy has ordinary permissions. Only its owner may read the file that pooch makes.
            shutil.copyfile(pooch.retrieve(url, f"sha256:{sha256}", path=folder), temporary)
    except (OSError, ValueError) as error:
        raise OSError(
            f"cannot download {path.name} ({_cause(error)}). Get it from {url} and put it in "
            f"{path.parent}, or set {_VARIABLE} to the folder that holds it"
        ) from error
    return path


def _cause(error: BaseException) -> str:
    # pooch raises a plain ValueError for this. Those of requests are OSErrors as well.
    if type(error) is ValueError and "hash" in str(error):
        return "wrong checksum"
    # A refused connection or an unknown host lies under several wrappers.
    while inner := error.__cause__ or error.__context__:
        error = inner
    return f"{type(error).__name__}: {error}"
