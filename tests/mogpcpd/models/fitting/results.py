"""Results with the changes that a test chooses."""

import numpy as np

from mogpcpd import Change, Result
from mogpcpd.data import open_recording
from mogpcpd.settings import Settings


def result_of(samples, *splits, rate=None, kernel=None, inputs=None, **settings):
    """As if a detector had found these changes."""
    told = {"score": 0, "channels": (), "kind": "level"}
    times = [index / (rate or 1) for index in splits]
    changes = [
        Change(index=index, time=time, declared_index=index, declared_time=time, **told)
        for index, time in zip(splits, times, strict=True)
    ]
    with open_recording(samples, rate=rate) as recording:
        return Result(
            changes=changes,
            settings=Settings(**{"preset": "series", "method": "default"} | settings),
            span=(0, len(samples)),
            recording=recording,
            kernel=kernel,
            inputs=None if inputs is None else np.column_stack([inputs]),
        )


def rms(values):
    return np.sqrt(np.mean(np.square(values)))
