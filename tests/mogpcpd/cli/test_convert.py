import subprocess
import sys

import numpy as np
import pytest

from mogpcpd.data import open_recording
from tests.data.recordings import noise, write_eeg


@pytest.fixture
def eeg(tmp_path):
    return write_eeg(tmp_path / "night.1.edf", ["Fz", "Cz", "ECG"])


def test_the_store_goes_beside_the_file_and_is_replaced_only_on_request(run, eeg):
    done = run("convert", eeg[0])
    assert (done.status, done.out) == (0, "") and "night.1.h5: 3 channels, 4 s" in done.err
    with open_recording(eeg[0].with_suffix(".h5"), range(3)) as store:
        np.testing.assert_array_equal(store.read(), eeg[1])
    again = run("convert", eeg[0])
    assert again.status == 1 and "--overwrite" in again.err
    assert run("convert", eeg[0], "--overwrite", "--quiet").err == ""


@pytest.mark.parametrize("flag", [[], ["--out"]])
def test_a_part_goes_to_a_named_store(run, eeg, tmp_path, flag):
    choice = ["--channels", "cz,0", "--start", "1s", "--stop", "3"]
    assert run("convert", eeg[0], *flag, tmp_path / "part.h5", *choice).status == 0
    with open_recording(tmp_path / "part.h5") as store:
        np.testing.assert_array_equal(store.read(), eeg[1][8:24, [1, 0]])


def test_a_second_recording_is_not_taken_for_the_store(run, eeg, tmp_path):
    other, samples = write_eeg(tmp_path / "other.edf", ["Pz"])
    assert run("convert", eeg[0], other, "--overwrite").status == 1
    np.testing.assert_array_equal(open_recording(other).read(), samples)


def test_a_time_needs_a_rate(run, tmp_path):
    np.save(tmp_path / "a.npy", noise(500))
    done = run("convert", tmp_path / "a.npy", "--stop", "2min")
    assert done.status == 1 and "--rate" in done.err


def test_convert_and_info_do_without_tensorflow(eeg):
    code = (
        "import sys; from mogpcpd.cli import main\n"
        "assert main(['convert', sys.argv[1]]) == main(['info', sys.argv[2]]) == 0\n"
        "assert not {'tensorflow', 'gpflow', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, eeg[0], eeg[0].with_suffix(".h5")], check=True)
