"""The command that fits the network, on a simulated folder in the Helsinki layout."""

import edfio
import numpy as np
import pytest

from experiments.datasets.helsinki import read_babies
from experiments.network import main
from experiments.training.waveform import descent
from experiments.training.waveform.excerpts import ictal_excerpts
from experiments.training.waveform.folds import fold_of
from mogpcpd import annotate
from tests.mogpcpd.seizures.signals import RATE, background, with_discharges

BABIES = (1, 2, 4, 5)


@pytest.fixture
def helsinki(tmp_path):
    """Each baby has a seizure at C3 from 60 to 120 s. One expert marks 10 s more."""
    for baby in BABIES:
        samples = with_discharges(background(200, 5, seed=baby), 60, 60, 1.4, columns=[2], size=8)
        signals = [
            edfio.EdfSignal(own, RATE, label=f"EEG {name}-REF")
            for own, name in zip(samples.T, ["Fp1", "F3", "C3", "P3", "O1"], strict=True)
        ]
        edfio.Edf(signals).write(tmp_path / f"eeg{baby}.edf")
    for expert, end in zip("ABC", (120, 120, 130), strict=True):
        marks = np.outer((np.arange(200) >= 60) & (np.arange(200) < end), [1] * 5)
        path = tmp_path / f"annotations_2017_{expert}.csv"
        np.savetxt(path, marks, "%d", ",", header="1,2,3,4,5", comments="")
    return tmp_path


def test_seizures_are_what_all_experts_marked_on_the_channels_that_show_them(helsinki):
    babies = read_babies(helsinki)
    assert (babies[0]["seizures"], babies[0]["ignore"]) == ([(60, 120)], [(45, 145)])
    traces = ictal_excerpts(babies).traces
    assert len(traces) == len(BABIES) * 2 * 2
    # The babies share their discharges and nothing else, so two channels of each are alike.
    assert ((np.abs(np.corrcoef(traces)) > 0.6).sum(1) == 2 * len(BABIES)).all()


def test_it_fits_and_reports_with_babies_left_out(helsinki, capsys, monkeypatch):
    met, losses, fit = [], [], descent.fit_network

    def spy(teacher, n_steps, tell):
        met.append({*teacher.calm.people, *teacher.ictal.people})
        return fit(teacher, n_steps, losses.append)

    monkeypatch.setattr(descent, "fit_network", spy)
    command = ["--helsinki", str(helsinki), "--out", str(helsinki / "out"), "--steps", "40"]
    assert main(command) == 0
    assert [{fold_of(name) for name in names} for names in met] == [{0, 1}, {1}, {0}]
    assert np.mean(losses[35:40]) < 0.8 * np.mean(losses[:5])
    assert " of 4 " in capsys.readouterr().out.partition("never met them")[2]
    assert main(command) == 2

    (helsinki / "mine.toml").write_text('[seizures]\nnetwork = "out/network.npz"')
    own, usual = (
        annotate(helsinki / "eeg1.edf", montage="bipolar", config=config).scores
        for config in (helsinki / "mine.toml", None)
    )
    assert np.abs(own - usual).max() > 1


def test_a_folder_with_no_babies_is_refused(tmp_path, capsys):
    assert main(["--helsinki", str(tmp_path)]) == 2
    assert "eeg1.edf" in capsys.readouterr().err
