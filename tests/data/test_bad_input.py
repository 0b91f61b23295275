import gzip
import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import StoreWriter, convert, open_recording

from .recordings import noise, write_eeg, write_hdf5


def write_live(path):
    with StoreWriter(path, 2) as writer:
        writer.append(noise(900, 2))


WRITERS = {
    "a.npy": lambda path: np.save(path, noise(900, 2)),
    "a.h5": lambda path: write_hdf5(path, {"a": noise(900, 2)}),
    "store.h5": lambda path: convert(noise(900, 2), path),
    "live.h5": write_live,
    "a.edf": lambda path: write_eeg(path, ["Fz", "Cz"], records=1),
}


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        open_recording(path, **options)
    assert path.name in str(caught.value) and "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_anywhere_is_refused_by_name(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    size = path.stat().st_size
    for length in (size - 1, size // 2, 100, 9, 3):
        os.truncate(path, length)
        assert " again." in refusal(path)
    os.truncate(path, 0)
    assert "is empty" in refusal(path)


@pytest.mark.parametrize("name", WRITERS)
def test_the_content_tells_the_format_whatever_the_name(tmp_path, name):
    WRITERS[name](tmp_path / name)
    with open_recording((tmp_path / name).rename(tmp_path / "night 1 é.dat")) as recording:
        assert len(recording.channels) == 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", b"<!DOCTYPE html><title>404</title>", "does not begin like one"),
        ("a.h5", bytes(5000), "does not begin like one"),
        ("a.edf", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.edf.gz", gzip.compress(b"0       "), "Unpack it"),
        ("a.xlsx", b"PK\x03\x04", "cut or damaged zip file"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ("a.mat", b"MATLAB 5.0 MAT-file", "cut or damaged MATLAB file"),
        ("a.txt", b"Brain Vision Data Exchange Header File", "read only as .vhdr"),
        ("a.pkl", pickle.dumps([1.5, 2.5], 4), "pickle"),
        ("a.bin", np.random.default_rng(0).bytes(5000), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_another_format_is_named(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert cause in refusal(tmp_path / name)


def test_what_is_no_file_is_named(tmp_path):
    assert "There is no file" in refusal(tmp_path / "absent.edf")
    assert "is a folder" in refusal(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert "is a pipe" in refusal(tmp_path / "pipe")


def test_a_dataset_of_a_file_that_has_none_is_refused(tmp_path):
    assert "Only HDF5" in refusal(write_eeg(tmp_path / "a.edf", ["Cz"])[0], dataset="eeg")


FILL_THE_DISK = """
import os
import numpy as np
from mogpcpd import InputError
from mogpcpd.data import StoreWriter, convert, open_recording

values = np.random.default_rng(0).normal(size=(200_000, 2))
try:
    convert(values, "store.h5")
except InputError as error:
    print(error, os.listdir())
try:
    with StoreWriter("live.h5", 2) as writer:
        for piece in np.split(values, 200):
            writer.append(piece)
except InputError as error:
    with open_recording("live.h5") as kept:
        print(error, np.array_equal(kept.read(), values[: writer.n_samples]))
try:
    StoreWriter("other.h5", 2)
except InputError as error:
    print(error, os.listdir())
"""


def test_a_full_disk_gives_one_message_and_loses_no_committed_row(tmp_path):
    # A disk of 1 MB, which only this child sees.
    mount = 'mount -t tmpfs -o size=1m tmpfs "$0" && cd "$0" && exec "$@"'
    on_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path]
    if not shutil.which("unshare") or subprocess.run([*on_disk, "true"]).returncode:
        pytest.skip("a small disk cannot be mounted here")
    done = subprocess.run(
        [*on_disk, sys.executable, "-c", FILL_THE_DISK], capture_output=True, text=True
    )
    advice = "the disk is full. Free some space, or write to another disk."
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        f"Cannot write store.h5: {advice} []",
        f"Cannot write live.h5: {advice} True",
        f"Cannot write other.h5: {advice} ['live.h5']",
    ]
