import io
import json
import zipfile

import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.storage import checkpoint
from mogpcpd.storage.checkpoint import read_checkpoint, write_checkpoint

HEADER = {"rate": 256.0, "channels": ["Fp1", "größe"], "settings": {"nu_1": None}}
ARRAYS = {
    "rows": np.array([[1.5, np.nan], [np.inf, -0.0]], dtype=np.float32),
    "state/step": np.array(7),
    "pending": np.empty((0, 3)),
    "flags": np.array([True, False]),
}


@pytest.fixture
def path(tmp_path):
    write_checkpoint(tmp_path / "state", HEADER, ARRAYS)
    return tmp_path / "state"


def assert_intact(header, arrays):
    assert header == HEADER | {"version": checkpoint.VERSION}
    assert list(arrays) == list(ARRAYS)
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(arrays[name], array, strict=True)


def test_header_and_arrays_come_back_exactly(path):
    assert_intact(*read_checkpoint(path))
    assert [file.name for file in path.parent.iterdir()] == ["state"]


def test_a_checkpoint_replaces_a_checkpoint(path):
    write_checkpoint(path, {"later": True}, {})
    assert read_checkpoint(path) == ({"later": True, "version": checkpoint.VERSION}, {})


def test_a_failed_write_leaves_the_old_checkpoint(path):
    with pytest.raises(ValueError, match="pickle"):
        write_checkpoint(path, {}, {"objects": np.array([{}])})
    assert_intact(*read_checkpoint(path))


def test_another_file_is_neither_replaced_nor_read(tmp_path):
    path = tmp_path / "samples.npz"
    np.savez(path, samples=np.arange(9))
    before = path.read_bytes()
    with pytest.raises(InputError, match="not a checkpoint"):
        write_checkpoint(path, HEADER, ARRAYS)
    with pytest.raises(InputError, match="not a mogpcpd checkpoint"):
        read_checkpoint(path)
    assert path.read_bytes() == before


def test_a_missing_checkpoint_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no checkpoint at .*absent"):
        read_checkpoint(tmp_path / "absent")


def test_a_cut_checkpoint_is_refused(path):
    whole = path.read_bytes()
    for length in range(60, len(whole), 37):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="damaged"):
            read_checkpoint(path)


def test_a_changed_byte_is_refused_or_harmless(path):
    whole = path.read_bytes()
    refused = 0
    for position in range(0, len(whole), 3):
        changed = bytearray(whole)
        changed[position] ^= 1 << position % 8
        path.write_bytes(changed)
        try:
            assert_intact(*read_checkpoint(path))
        except InputError:
            refused += 1
    assert refused > len(whole) / 6


def test_a_newer_version_is_refused(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "VERSION", checkpoint.VERSION + 1)
        write_checkpoint(path, HEADER, ARRAYS)
    with pytest.raises(InputError, match="Upgrade mogpcpd"):
        read_checkpoint(path)


def test_a_pickled_array_is_not_loaded(path):
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}]), allow_pickle=True)
    with zipfile.ZipFile(path, "w") as archive:
        manifest = {"version": 1, "header": {}, "arrays": ["objects"]}
        archive.writestr("mogpcpd-checkpoint.json", json.dumps(manifest))
        archive.writestr("objects.npy", pickled.getvalue())
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(path)
