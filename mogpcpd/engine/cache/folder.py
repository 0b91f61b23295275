"""The user's cache folder: private, bounded, and never a reason to fail."""

import os
import stat
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import platformdirs

VARIABLE = "MOGPCPD_CACHE"
"""Names another folder. With "off" there is no cache."""
MOST_BYTES = 100_000_000
_PREFIX = "graph-"

Entry = dict[str, bytes]


def read_entry(key: str) -> Entry:
    """Empty if it is missing or damaged, which the archive's checksums tell."""
    # A damaged archive can raise nearly anything.
    with suppress(Exception):
        if folder := _private_folder():
            path = folder / f"{_PREFIX}{key}.zip"
            with zipfile.ZipFile(path) as archive:
                entry = {name: archive.read(name) for name in archive.namelist()}
                whole = archive.comment.decode() == _label(key, entry)
            with suppress(OSError):
                os.utime(path)
            return entry if whole else {}
    return {}


def write_entry(key: str, entry: Entry) -> None:
    """Another process sees the old entry or the new one, and never a part."""
    with suppress(OSError, RuntimeError):
        if not (folder := _private_folder()):
            return
        handle, draft = tempfile.mkstemp(".partial", _PREFIX, folder)
        try:
            with open(handle, "wb") as file, zipfile.ZipFile(file, "w") as archive:
                archive.comment = _label(key, entry).encode()
                for name, content in entry.items():
                    archive.writestr(name, content, zipfile.ZIP_DEFLATED, 1)
            os.replace(draft, folder / f"{_PREFIX}{key}.zip")
        finally:
            Path(draft).unlink(missing_ok=True)
        _prune(folder)


def _label(key: str, entry: Entry) -> str:
    """An archive has no checksum of its own name, or of the list of its members."""
    return " ".join([key, *entry])


def _private_folder() -> Path | None:
    """None if another user could write to it: an entry holds machine code, which we would run."""
    chosen = os.environ.get(VARIABLE) or platformdirs.user_cache_dir("mogpcpd", appauthor=False)
    if chosen.lower() == "off":
        return None
    folder = Path(chosen).expanduser() / "graphs"
    folder.mkdir(0o700, parents=True, exist_ok=True)
    status = folder.lstat()
    if hasattr(os, "getuid") and (
        status.st_uid != os.getuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    ):
        return None
    return folder


def _prune(folder: Path) -> None:
    """Delete the entries that have gone unused for longest, and the drafts of killed runs."""
    files = []
    for path in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        if (total := total + size) > MOST_BYTES:
            path.unlink(missing_ok=True)
