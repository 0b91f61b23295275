"""Plain signals for the seizure rule, and the rule without a detector."""

import numpy as np
from scipy import signal

from mogpcpd import Change
from mogpcpd.seizures.finder import SeizureFinder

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


def change_at(time, rate=RATE):
    index = round(time * rate)
    place = {"index": index, "time": time, "declared_index": index, "declared_time": time}
    return Change(**place, score=10.0, channels=(), kind="power")


def finder_for(samples, *, age="adult", rate=RATE):
    return SeizureFinder(rate=rate, channels=[f"ch{n}" for n in range(samples.shape[1])], age=age)


def find(samples, *, age="adult", rate=RATE, changes=()):
    finder = finder_for(samples, age=age, rate=rate)
    finder.update(samples)
    return finder.finish([change_at(time, rate) for time in changes])


def spans(events):
    return [(event.onset, event.onset + event.duration) for event in events]
