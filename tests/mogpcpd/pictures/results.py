"""Results with changes placed by the test, so that no detector has to run."""

import numpy as np

from mogpcpd import Change, Event
from mogpcpd.data.arrays import ArrayRecording
from mogpcpd.result import Result
from mogpcpd.settings import Settings

AWKWARD = ("<b>x</b>", "=1+1", "</script>", "$x_$")
TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz"


def noise(length, width, seed=0):
    return np.random.default_rng(seed).normal(size=(length, width))


def result_of(samples, *, rate=None, names=None, units=None, preset="eeg", times=(), span=None):
    """Each change is on the first channel, and is declared 2 s (or samples) late."""
    recording = ArrayRecording(samples, names)
    recording.rate = rate
    recording.units = tuple(units or recording.units)
    changes = [
        Change(
            index=round(time * (rate or 1)),
            time=time,
            declared_index=round((time + 2) * (rate or 1)),
            declared_time=time + 2,
            score=9.0,
            channels=recording.channels[:1],
            kind="power",
        )
        for time in times
    ]
    return Result(
        changes=changes,
        settings=Settings(preset=preset),
        span=span or (0, len(samples)),
        recording=recording,
    )


def event(onset, duration, *channels):
    return Event(onset=onset, duration=duration, confidence=0.75, channels=channels)
