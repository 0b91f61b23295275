"""Simulated signals for the annotator, and its finder without a detector."""

import numpy as np
from scipy import signal

from mogpcpd.data import open_recording
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.seizures.spectra import read_spectra

RATE = 64


def background(seconds=150, n_channels=4, *, rate=RATE, seed=0):
    """Red noise of unit variance, with the same spectrum in Hz at any rate."""
    white = np.random.default_rng(seed).normal(size=(round(seconds * rate), n_channels))
    red = signal.lfilter([1], [1, -np.exp(-12 / rate)], white, axis=0)
    return red / red.std()


def with_rhythm(samples, onset, duration, hertz, *, end=None, columns=(1, 2), size=4, rate=RATE):
    """The samples plus a sine that glides from `hertz` to `end`."""
    times = np.arange(round(duration * rate)) / rate
    wave = size * signal.chirp(times, hertz, duration, end or hertz, phi=-90)
    samples, first = samples.copy(), round(onset * rate)
    samples[first : first + len(wave), list(columns)] += wave[:, None]
    return samples


def whole_numbers():
    """One channel with seizures from 40 to 60 s and from 130 to 160 s, alike on every machine."""
    samples = background(200, 1)
    for onset, duration in ((40, 20), (130, 30)):
        samples = with_rhythm(samples, onset, duration, 6, end=4, columns=[0])
    return np.round(20 * samples) + 0.0


def find(samples, *, rate=RATE, age="adult", **settings):
    recording = open_recording(samples, rate=rate)
    finder = Finder(SeizureSettings.of(age, **settings), rate, recording.channels)
    for piece in read_spectra(recording, 0, len(samples)):
        finder.update(*piece)
    finder.finish(len(samples) / rate)
    return finder.events


def spans(events):
    return [(event.onset, event.onset + event.duration) for event in events]


def assert_spans(events, expected, within=3):
    assert len(events) == len(expected), spans(events)
    np.testing.assert_allclose(spans(events), expected, atol=within)
