"""A review on disk. The file is the only state, so no tab and no other server can lose a change."""

import os
import threading
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout
from msgspec.structs import replace

from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.data.errors import InputError
from mogpcpd.data.reviews.document import Review, encode_review, read_review

ASIDE = ".mogpcpd-review"
"""The folder, beside the reviews, of their locks and their trends. It can be deleted."""
_PATIENCE = 10


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.unsaved: Review | None = None
        """What stands while there is no file: a review not yet begun, or the last one written."""
        self._lock, self._has_room = threading.Lock(), False

    def aside(self, ending: str) -> Path:
        return self.path.parent / ASIDE / f"{self.path.stem}{ending}"

    def make_room(self) -> None:
        """The review's own folder is made only at first. If it has gone later, it was moved."""
        if self._has_room and not self.path.parent.is_dir():
            raise InputError(f"The folder {self.path.parent} has gone. Put it back.")
        try:
            self.aside("").parent.mkdir(parents=True, exist_ok=True)
            self._has_room = True
        except OSError as error:
            raise InputError(
                f"Cannot write in {self.path.parent}: {str(error.strerror).lower()}. Give a folder "
                "for the review with --out."
            ) from error

    def stamp(self) -> tuple[int, ...]:
        """It changes whenever the file does."""
        try:
            status = os.stat(self.path)
        except OSError:
            return ()
        return status.st_mtime_ns, status.st_size, status.st_ino

    def read(self) -> Review | None:
        return read_review(self.path) if self.stamp() else self.unsaved

    def update(self, change: Callable[[Review], Review]) -> Review:
        """Apply `change` to the review as the file now has it, and save that before returning."""
        self.make_room()
        lock = FileLock(self.aside(".lock"), timeout=_PATIENCE)
        try:
            with self._lock, write_errors(self.path), lock:
                old = self.read()
                assert old
                if (new := change(old)) == old:
                    return old
                new = replace(new, revision=old.revision + 1)
                with atomic_write(self.path, overwrite=True) as draft:
                    draft.write_bytes(encode_review(new))
                self.unsaved = new
                return new
        except Timeout as error:
            raise InputError(
                f"Another program holds {self.path} locked. Stop the other `mogpcpd review`."
            ) from error
