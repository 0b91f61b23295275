import errno
import os

import pytest

from mogpcpd import InputError
from mogpcpd.data.atomic import atomic_write


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.csv"


def write(path, text="new", *, overwrite=False):
    with atomic_write(path, overwrite=overwrite) as temporary:
        temporary.write_text(text)


def test_the_file_appears_only_when_whole(path):
    with atomic_write(path, overwrite=False) as temporary:
        temporary.write_text("new")
        assert temporary.suffix == ".csv" and not path.exists()
    assert path.read_text() == "new" and list(path.parent.iterdir()) == [path]


def test_a_file_is_replaced_only_on_request_and_keeps_its_permissions(path):
    write(path, "old")
    path.chmod(0o600)
    with pytest.raises(InputError, match="--overwrite"):
        write(path)
    assert path.read_text() == "old"
    write(path, overwrite=True)
    assert path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600


def test_a_file_that_appears_meanwhile_is_kept(path):
    with (
        pytest.raises(InputError, match="exists"),
        atomic_write(path, overwrite=False) as temporary,
    ):
        temporary.write_text("mine")
        path.write_text("theirs")
    assert path.read_text() == "theirs"


@pytest.mark.parametrize(
    ("error", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError, "disk is full"),
        (RuntimeError("Unable to flush (errno = 28, ...)"), InputError, "disk is full"),
        (RuntimeError("a bug"), RuntimeError, "a bug"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(path, error, raised, message):
    write(path, "old")
    with pytest.raises(raised, match=message), atomic_write(path, overwrite=True) as temporary:
        temporary.write_text("half")
        raise error
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


def test_a_disk_without_hard_links_works(path, monkeypatch):
    def refuse(*paths):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuse)
    write(path)
    assert path.read_text() == "new"


def test_a_link_is_written_through(path):
    write(path, "old")
    (link := path.with_name("link.csv")).symlink_to(path)
    write(link, overwrite=True)
    assert link.is_symlink() and path.read_text() == "new"


def test_a_missing_folder_a_folder_and_a_pipe_are_refused(path):
    os.mkfifo(path)
    places = {path: "pipe", path.parent: "is a folder", path.parent / "no" / "a.csv": "no folder"}
    for place, message in places.items():
        with pytest.raises(InputError, match=message):
            write(place, overwrite=True)
