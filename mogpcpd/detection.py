"""Running a detector over a whole recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from typing import Any

import numpy as np

from .change import Change
from .data import Recording, open_recording
from .data.calendars import sample_at, time_of
from .data.errors import InputError
from .data.gaps import chunks_and_gaps
from .dating import dated
from .detector import Detector
from .presets import choose_preset
from .result import Result
from .samples import as_inputs
from .settings import Settings, checked_number


def detect(
    source: Any,
    *,
    rate: float | None = None,
    channels: Sequence[str | int] | None = None,
    exclude: Sequence[str | int] | None = None,
    dataset: str | None = None,
    montage: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    inputs: Any = None,
    preset: str | None = None,
    kernel: Any = None,
    rank: int | None = None,
    method: str | None = None,
    false_alarm_interval: float | None = None,
    min_segment: float | None = None,
    period: float | str | timedelta | None = None,
    nu_1: float | None = None,
    nu_2: float | None = None,
    k_max: int | None = None,
    t_ini: int | None = None,
    config: str | PathLike[str] | None = None,
    trace: bool = False,
    device: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Find the changes in a path, Recording, array [time, channel], table or MNE Raw.

    >>> import numpy as np
    >>> samples = np.random.default_rng(0).normal(size=200) + 5 * (np.arange(200) >= 120)
    >>> [(change.index, change.kind) for change in detect(samples).changes]
    [(120, 'level')]

    Args:
        rate, channels, exclude, dataset, montage: As for `mogpcpd.data.open_recording`.
        start, stop: The part to watch, in seconds. Times still count from the first sample.
        inputs: The kernel's inputs [time, dimension]. One rising column also serves as the clock.
        progress: Called with the samples done and their total.

    The other options are those of `Detector`.
    """
    with open_recording(
        source, channels, dataset, rate, exclude=exclude, montage=montage
    ) as opened:
        span = span_of(opened, start, stop)
        points = None if inputs is None else as_inputs(inputs, opened.n_samples, None)
        detector = detector_for(
            opened,
            span[0],
            preset=preset,
            kernel=kernel,
            method=method,
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
            period=period,
            nu_1=nu_1,
            nu_2=nu_2,
            k_max=k_max,
            t_ini=t_ini,
            rank=rank,
            config=config,
            trace=trace,
            device=device,
        )
        for chunk in chunks_and_gaps(opened, *span):
            done = span[0] + detector.n_samples
            own = None if points is None else points[done : done + len(chunk)]
            detector._update(chunk, own, wait=False)
            if progress:
                progress(detector.n_samples, span[1] - span[0])
        return conclude(detector, opened, span, points)


def span_of(recording: Recording, start: float | None, stop: float | None) -> tuple[int, int]:
    """The samples from `start` to `stop` seconds."""
    first, last = 0, recording.n_samples
    if start is not None:
        first = round(sample_at(recording, checked_number("start", start, zero=True)))
    if stop is not None:
        last = min(round(sample_at(recording, checked_number("stop", stop))), last)
    if first >= last and (start, stop) != (None, None):
        raise InputError(
            f"No sample lies between start and stop: the recording runs from 0 to "
            f"{time_of(recording, recording.n_samples):g}{' s' if recording.rate else ''}. "
            "Choose a part of that."
        )
    return first, last


def detector_for(recording: Recording, first_index: int = 0, **options: Any) -> Detector:
    """A detector for the recording's samples from `first_index` on, with its preset chosen."""
    detector = Detector(rate=recording.rate, channels=recording.channels, **options)
    detector._settings = detector.settings.over(Settings(preset=choose_preset(recording)[0]))
    detector._first_index = first_index
    return detector


def conclude(
    detector: Detector,
    recording: Recording,
    span: tuple[int, int],
    inputs: np.ndarray | None = None,
) -> Result:
    """Finish a detector that has been fed `span`."""
    require_values(detector, recording)
    detector.finish()
    return Result(
        changes=[_on_clock(dated(change, recording), inputs) for change in detector.changes],
        recording=recording,
        span=span,
        settings=detector.settings,
        kernel=detector._kernel,
        inputs=inputs,
        trace=detector.trace,
    )


def require_values(detector: Detector, recording: Recording) -> None:
    if not detector._saw_values:
        raise InputError(
            f"{recording.path or 'The source'} has no value to judge: every sample is missing. "
            "Check the source, and the channels and times chosen."
        )


def _on_clock(change: Change, inputs: np.ndarray | None) -> Change:
    if inputs is None or inputs.shape[1] != 1 or (np.diff(inputs[:, 0]) < 0).any():
        return change
    time, declared = inputs[[change.index, change.declared_index], 0] - inputs[0, 0]
    return replace(change, time=float(time), declared_time=float(declared))
