import json

import numpy as np
import pytest

from experiments.comparison.gocpd import Paper
from experiments.seizure_study.comparison import compare
from mogpcpd import InputError
from mogpcpd.data import Label, open_recording

RATE = 64


def burst(seed):
    """Noise that is ten times larger from 60 s on."""
    samples = np.random.default_rng(seed).normal(size=(90 * RATE, 2))
    samples[60 * RATE :] *= 10
    return samples


def test_methods_share_excerpts_round_the_onset_on_the_recordings_clock(tmp_path, capsys):
    recordings = {
        name: (open_recording(burst(seed), rate=RATE), [Label(60.0, 30.0, "sz")])
        for seed, name in enumerate("ab")
    }
    compare(recordings, out=tmp_path, simulated=True, quick=True, methods=["bocpd", "pelt"])
    assert "within 15 s (simulated data)" in capsys.readouterr().out
    study = json.loads((tmp_path / "comparison.json").read_text())["studies"]["eeg"]
    assert (study["tuning"], study["test"]) == ({"a": [40, 75]}, {"b": [40, 75]})
    assert list(study["methods"]) == ["BOCPD", "PELT"]
    for row in study["methods"].values():
        assert row["tpr"] == 1
        assert min(abs(time - 60) for time in row["times"]["b"]) <= 1
    assert (tmp_path / "comparison.png").exists()


def test_the_printed_method_steps_through_eeg_by_the_second():
    detector = Paper.eeg_candidates(RATE)(0, 0.1)
    found = detector.detect(burst(0))
    assert any(abs(start / RATE - 60) < 5 for start, _ in found)
    assert {(declared + 1) % RATE for _, declared in found} == {0}
    assert detector.detect(burst(0)[: 5 * RATE]) == []


def test_needs_a_labelled_recording(tmp_path):
    with pytest.raises(InputError, match="No recording has labels"):
        compare({}, out=tmp_path, simulated=False)
