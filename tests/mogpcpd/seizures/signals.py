"""Simulated signals for the annotator, and its finder without a detector."""

import numpy as np
from scipy import signal

from mogpcpd.data import open_recording
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.frontend import FrontEnd
from mogpcpd.seizures.settings import SeizureSettings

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


def with_discharges(samples, onset, duration, hertz, *, columns=(1, 2), size=5, rate=RATE):
    """The samples plus sharp waves, each with a slow wave after it, at a slightly uneven pace."""
    random, times = np.random.default_rng(0), np.arange(round(duration * rate)) / rate
    beats = np.cumsum(random.normal(1, 0.06, round(1.2 * duration * hertz) + 2)) - 0.5
    since = times - beats[:, None] / hertz
    slow = np.exp(-0.5 * ((since - 0.3 / hertz) * hertz / 0.12) ** 2)
    wave = random.normal(size, 0.15 * size, len(beats)) @ (
        np.exp(-0.5 * (since / 0.04) ** 2) - 0.4 * slow
    )
    samples, first = samples.copy(), round(onset * rate)
    samples[first : first + len(wave), list(columns)] += wave[:, None]
    return samples


def heartbeats(times, pulse, random):
    """An R wave of height 1, with its S and T waves, about `pulse` times a minute."""
    period = 60 / pulse
    beats = np.cumsum(random.normal(period, 0.015 * period, round(1.1 * times[-1] / period)))
    since = times - beats[np.searchsorted(beats, times - 0.7 * period)]
    shape = {0: (1, 0.011), 0.028: (-0.3, 0.011), 0.27 * period**0.5: (0.15, 0.04 * period**0.5)}
    return sum(
        size * np.exp(-0.5 * ((since - at) / wide) ** 2) for at, (size, wide) in shape.items()
    )


def whole_numbers():
    """One channel with seizures from 40 to 60 s and from 130 to 160 s, alike on every machine."""
    samples = background(200, 1)
    for onset, duration in ((40, 20), (130, 30)):
        samples = with_rhythm(samples, onset, duration, 6, end=4, columns=[0])
    return np.round(20 * samples) + 0.0


def find(samples, *, rate=RATE, age="adult", **settings):
    recording = open_recording(samples, rate=rate)
    finder = Finder(SeizureSettings.of(age, **settings), rate, recording.channels)
    front_end = FrontEnd(finder.settings.network, rate, len(recording.channels))
    for piece in front_end.read(recording, 0, len(samples)):
        finder.update(piece)
    finder.finish(len(samples) / rate)
    return finder.events


def spans(events):
    return [(event.onset, event.onset + event.duration) for event in events]


def assert_spans(events, expected, within=3):
    assert len(events) == len(expected), spans(events)
    np.testing.assert_allclose(spans(events), expected, atol=within)
