from itertools import pairwise

import edfio
import numpy as np
import pytest
from scipy import signal

from experiments import examples
from experiments.simulation.examples import simulate_eeg, simulate_motion, write_eeg
from mogpcpd import InputError
from mogpcpd.data.recording import Label


def peak_frequency(samples, rate):
    frequencies, power = signal.welch(samples, rate, nperseg=int(4 * rate), axis=0)
    return frequencies[power.max(axis=1).argmax()]


def test_any_pieces_of_an_eeg_join_to_the_whole():
    eeg = simulate_eeg(seconds=90, artefacts=5, rate=128)
    edges = [0, 1, 1024, 1025, 5000, 7777, eeg.n_samples]
    pieces = [eeg.read(start, stop) for start, stop in pairwise(edges)]
    np.testing.assert_array_equal(np.concatenate(pieces), eeg.samples)


def test_the_seed_decides_the_recording():
    first, again, other = (simulate_eeg(seconds=5, seed=seed).samples for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert abs(np.corrcoef(first[:, 0], other[:, 0])[0, 1]) < 0.5


def test_neighbouring_electrodes_are_more_alike_than_distant_ones():
    eeg = simulate_eeg(seconds=30)
    correlation = np.corrcoef(eeg.samples.T)[eeg.channels.index("Fp1")]
    assert correlation[eeg.channels.index("F3")] > 0.4 > correlation[eeg.channels.index("O2")]


@pytest.mark.parametrize(("age", "slowest", "fastest"), [("adult", 2, 8), ("neonate", 0.5, 3)])
def test_a_seizure_is_a_rhythm_that_slows(age, slowest, fastest):
    eeg = simulate_eeg(seconds=80, age=age, episodes=[Label(10, 60, "sz")])
    early, late = (peak_frequency(eeg.read(t * 256, (t + 12) * 256), 256) for t in (12, 57))
    assert slowest <= late < early <= fastest


def test_a_day_is_scheduled_without_overlap_and_read_at_its_end():
    eeg = simulate_eeg(seconds=86400, n_channels=4)
    episodes = sorted(eeg.labels + eeg.artefacts, key=lambda label: label.onset)
    assert all(a.onset + a.duration < b.onset for a, b in pairwise(episodes))
    assert {label.text for label in eeg.artefacts} >= {"muscle", "mains", "blinks", "electrode"}
    assert eeg.read(-256).shape == (256, 4)


def test_an_unknown_age_is_refused():
    with pytest.raises(InputError, match="neonate"):
        simulate_eeg(age="child")


def test_a_gait_keeps_its_pace():
    motion = simulate_motion(seconds=300)
    walk = next(label for label in motion.labels if label.text == "walk")
    samples = motion.read(round(walk.onset * 100), round((walk.onset + walk.duration) * 100))
    assert peak_frequency(samples, 100) == pytest.approx(1.9, abs=0.2)
    assert sum(label.duration for label in motion.labels) == pytest.approx(300)


def test_an_edf_written_in_pieces_holds_the_samples(tmp_path):
    eeg = simulate_eeg(seconds=250, rate=64, n_channels=3)
    written = edfio.read_edf(write_eeg(eeg, tmp_path / "eeg.edf"))
    assert written.labels == eeg.channels
    samples = np.column_stack([channel.data for channel in written.signals])
    np.testing.assert_allclose(samples, eeg.samples, atol=0.051)


def test_the_example_files_are_written_once(tmp_path):
    assert examples.main([str(tmp_path)]) == 0
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"eeg.edf", "eeg.tsv", "walk.csv", "walk.label", "wrist.cwa"}
    with pytest.raises(InputError, match=r"eeg\.edf"):
        examples.write_examples(tmp_path)
