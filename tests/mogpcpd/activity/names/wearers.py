"""Simulated wearers, as results that are cut at their labels, so that no detector has to run."""

from dataclasses import replace

import numpy as np

from mogpcpd.activity.names import name_segments
from mogpcpd.data import Label
from mogpcpd.data.arrays import ArrayRecording
from tests.mogpcpd.pictures.results import result_of

AXES = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
# The tilt in radians, steps a second, their size in g, and the size of a gyroscope's tremor.
WAYS = {
    "stand": (0, 0, 0, 0),
    "sit": (0.6, 0, 0, 0),
    "walk": (0, 1.8, 0.3, 0),
    "run": (0, 3.1, 0.8, 0),
    "twist": (0, 1.8, 0.3, 1),
    "drill": (0, 15, 0.7, 0),
}
DAY = ("stand", "walk", "sit", "run", "walk", "stand", "run", "sit")


def wearer(seed, bouts=DAY, *, rate=50, seconds=12, gyroscope=False):
    """A result and its labels. Each wearer has a pace and a vigour of their own."""
    random, pieces = np.random.default_rng(seed), []
    times, (pace, vigour) = np.arange(seconds * rate) / rate, random.uniform(0.93, 1.07, 2)
    for tilt, steps, size, tremor in map(WAYS.get, bouts):
        phase = 2 * np.pi * steps * pace * times
        swing = size * vigour * np.array([np.cos(phase) / 2, np.sin(phase / 2) / 4, np.sin(phase)])
        turning = swing[::-1] + tremor * np.sin(2 * np.pi * 7 * times)
        piece = np.hstack([swing.T + np.array([np.sin(tilt), 0, np.cos(tilt)]), turning.T])
        pieces.append(piece + random.normal(0, 0.01, piece.shape))
    width, onsets = 3 + 3 * gyroscope, seconds * np.arange(len(bouts), dtype=float)
    samples = np.vstack(pieces)[:, :width]
    result = result_of(samples, rate=rate, names=AXES[:width], preset="motion", times=onsets[1:])
    return result, [Label(onset, seconds, name) for onset, name in zip(onsets, bouts, strict=True)]


def wearers(count, bouts=DAY, **options):
    """The results and the labels, as `Activities.learn` takes them."""
    return zip(*(wearer(seed, bouts, **options) for seed in range(count)), strict=True)


def altered(result, change=lambda samples: samples, channels=None):
    old = result.recording
    recording = ArrayRecording(change(old.read()), channels or old.channels)
    recording.rate = old.rate
    return replace(result, recording=recording)


def names(model, result):
    return tuple(name_segments(model, result)[0])
