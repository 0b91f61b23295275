import sys

import numpy as np
import pytest

from experiments import memory
from mogpcpd.data import open_recording


def test_the_three_files_hold_one_recording_of_the_asked_length(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "PIECE_SECONDS", 4)
    paths = memory.write_files(tmp_path, 10)
    expected = open_recording(paths["EDF"]).read()
    assert expected.shape == (2560, 19)
    for path in paths.values():
        with open_recording(path) as recording:
            assert recording.rate == 256
            np.testing.assert_allclose(recording.read(), expected, atol=1e-9)


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
def test_the_peak_is_the_childs_own(monkeypatch, tmp_path):
    monkeypatch.setitem(memory._JOBS, "hoard", "len(b'x' * 50_000_000)")
    assert 50 < memory.measure("hoard", tmp_path).megabytes < 80


@pytest.mark.parametrize(("peak", "status"), [(105, 0), (115, 1)])
def test_growth_beyond_a_tenth_fails(monkeypatch, capsys, peak, status):
    peaks = iter([100, peak])
    monkeypatch.setattr(memory, "write_files", lambda folder, seconds: {"EDF": folder})
    monkeypatch.setattr(memory, "measure", lambda job, path: memory.Cost(next(peaks), 1))
    assert memory.main(["--jobs", "read"]) == status
    assert f"| read | EDF | 100 MB | {peak} MB | +{peak - 100}.0% |" in capsys.readouterr().out
