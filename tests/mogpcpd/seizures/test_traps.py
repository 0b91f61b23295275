"""Simulated 10-20 recordings with one seizure, and something else that must not be marked."""

import numpy as np
import pytest
from scipy import fft

from tests.mogpcpd.pictures.results import TEN_TWENTY

from .signals import assert_spans, background, find, with_rhythm

RATE, NAMES = 128, TEN_TWENTY.split()
TIMES = np.arange(400 * RATE) / RATE


def columns(names):
    return [NAMES.index(name) for name in names.split()]


def faint_channels(eeg, random):
    eeg[:, columns("Fp2 F4 P4 O2")] /= 50


def dead_channels(eeg, random):
    eeg[:, columns("Fp1 C4 T6 Pz")] = random.normal(0, 0.3, (len(eeg), 4))


def calibration_tone(eeg, random):
    during = slice(100 * RATE, 130 * RATE)
    eeg[during] = random.normal(
        50 * np.sin(2 * np.pi * 5 * TIMES[during, None]), 0.5, (30 * RATE, 19)
    )


def drowsy_alpha(eeg, random):
    size = 35 * np.interp(TIMES, 1.5 * np.arange(300), random.normal(1, 0.35, 300))
    size *= np.interp(TIMES, [40, 42, 58, 60, 200, 202, 268, 270], [0, 1, 1, 0] * 2)
    wave = size * np.sin(2 * np.pi * np.cumsum(np.interp(TIMES, [220, 260], [10, 8])) / RATE)
    eeg[:, columns("O1 O2")] += wave[:, None]
    eeg[:, columns("P3 P4 Pz T5 T6")] += 0.6 * wave[:, None]


@pytest.mark.parametrize("trap", [faint_channels, dead_channels, calibration_tone, drowsy_alpha])
@pytest.mark.parametrize("seed", range(3))
def test_only_the_seizure_is_marked(trap, seed):
    random = np.random.default_rng(seed)
    gains = np.maximum(fft.rfftfreq(len(TIMES), 1 / RATE), 0.7)[:, None] ** -0.8
    eeg = fft.irfft(gains * fft.rfft(random.normal(size=(len(TIMES), 19)), axis=0), axis=0)
    eeg *= 20 / eeg.std(0)
    trap(eeg, random)
    for name, size in {"T3": 130, "F7": 100, "T5": 90, "C3": 60}.items():
        eeg = with_rhythm(eeg, 340, 30, 6.5, end=3.5, columns=columns(name), size=size, rate=RATE)
    events = find(eeg, rate=RATE)
    assert_spans(events, [(340, 370)])
    assert {NAMES[int(name[2:])] for name in events[0].channels} <= {"T3", "F7", "T5", "C3"}


@pytest.mark.parametrize("seconds", [10, 30, 120])
@pytest.mark.parametrize("opening", ["hiss", "sine", "square"])
@pytest.mark.parametrize("age", ["adult", "neonate"])
def test_the_eeg_that_follows_dead_leads_or_a_calibration_is_no_seizure(seconds, opening, age):
    eeg = with_rhythm(background(600, 19, rate=RATE), 500, 30, 6, end=4, rate=RATE)
    times = TIMES[: seconds * RATE, None]
    signal = {"hiss": 0, "sine": np.sin(31 * times), "square": np.sign(np.sin(np.pi * times + 1))}
    hiss = np.random.default_rng(1).normal(0, 0.02, (len(times), 19))
    eeg[: len(times)] = 2.5 * signal[opening] + hiss
    assert_spans(find(eeg, rate=RATE, age=age), [(500, 530)])


def test_spikes_and_waves_on_a_white_background_are_a_seizure():
    times = TIMES[: 100 * RATE]
    cycles = 3 * times - 0.003 * times**2
    wave = 2 * np.exp(-0.5 * ((cycles % 1 - 0.2) / 0.03) ** 2) - 0.7 * np.sin(2 * np.pi * cycles)
    white = np.random.default_rng(0).normal(size=(len(times), 4))
    assert_spans(find(white + 10 * (wave * (times > 60))[:, None], rate=RATE), [(60, 100)])
