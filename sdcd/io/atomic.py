"""Files that are either whole or absent."""

import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path to write to, and rename it to ``path`` if the block succeeds.

    The temporary file is hidden, lies in the same folder (which is created if need be) and has
    the same suffix. On failure it is removed, and an earlier file at ``path`` stays as it was.
    On success, the new file has the earlier one's permissions.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".partial-{uuid.uuid4().hex}{path.suffix}")
    is_replacing = path.is_file()
    try:
        if is_replacing:  # the earlier file may be private
            temporary.touch(mode=0o600)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if is_replacing:
            copy_permissions(path, temporary)
        temporary.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, temporary, str(temporary)):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
    finally:
        temporary.unlink(missing_ok=True)


def copy_permissions(model: Path, path: Path) -> None:
    """Give a file the mode, access list, group and owner of another, as far as we may."""
    wanted = model.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, wanted.st_gid)
            os.chown(path, wanted.st_uid, -1)
    with suppress(PermissionError):  # a FAT disk has no permissions
        shutil.copystat(model, path)  # unlike copymode, it takes the access list along
        os.utime(path)
        if path.stat().st_gid != wanted.st_gid:  # those rights were meant for another group
            path.chmod(stat.S_IMODE(wanted.st_mode) & ~stat.S_IRWXG)
