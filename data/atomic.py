"""Files that appear whole or not at all."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError


def check_writable(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Refuse a path that `atomic_write` would refuse, before any long work is done."""
    path = Path(path).expanduser()
    with write_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a device or a pipe. Give the name of a file.")
        if path.exists() and not overwrite:
            raise _exists(path)
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {folder}. Create it first.")
        if not os.access(folder, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to `path` once it is written."""
    path = Path(path).expanduser()
    check_writable(path, overwrite=overwrite)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.stem[:40]}.partial-{secrets.token_hex(4)}{path.suffix}")
    try:
        with write_errors(path):
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            if overwrite:
                with suppress(OSError):
                    shutil.copymode(target, temporary)
                temporary.replace(target)
            elif not _publish(temporary, target):
                raise _exists(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into an `InputError`."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        # HDF5 gives the number only inside its message, at times in a RuntimeError.
        quoted = re.search(r"errno = (\d+)", str(error))
        number = int(quoted[1]) if quoted else getattr(error, "errno", None)
        if not number:
            raise
        if number in (errno.ENOSPC, errno.EDQUOT):
            advice = "the disk is full. Free some space, or write to another disk"
        else:
            advice = f"{os.strerror(number).lower()}. Choose another place"
        raise InputError(f"Cannot write {path}: {advice}.") from error


def _publish(temporary: Path, target: Path) -> bool:
    """Give the file its name, unless another has taken that name in the meantime."""
    try:
        os.link(temporary, target)
    except OSError:
        if target.exists():
            return False
        # FAT and some network disks have no hard links.
        temporary.replace(target)
    return True


def _exists(path: Path) -> InputError:
    return InputError(
        f"{path} already exists. Choose another name, or replace it with --overwrite "
        "(overwrite=True in Python)."
    )
