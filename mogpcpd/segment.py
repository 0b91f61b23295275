"""The stretches between changes, each with a Gaussian process to predict with."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .data.calendars import even_time, timestamp_of
from .data.errors import InputError
from .models.family import OPENING
from .models.fitting.stretch import Fitted, Stretch
from .settings import Settings


class Prediction(NamedTuple):
    """Of a new observation, noise included. Each is [point, channel]."""

    mean: np.ndarray
    variance: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    """Samples `start` to `stop`, the latter left out. Its model is fitted on first use."""

    start: int
    """Its first sample."""
    stop: int
    """One past its last sample."""
    _stretch: Stretch = field(repr=False)
    _kernel: Any = field(repr=False)
    _settings: Settings = field(repr=False)

    @property
    def timestamp(self) -> datetime | None:
        """The date and time of `start`, or None where the source has no calendar."""
        return timestamp_of(self._stretch.recording, self.start)

    @property
    def kernel(self) -> Any:
        """A GPflow kernel over seconds or the `inputs`, in the data's units, noise included."""
        return self._fitted.kernel

    @property
    def mean(self) -> np.ndarray:
        """The fitted mean of each channel. NaN for a channel that has no value."""
        return self._fitted.mean.copy()

    def predict(self, points: Any) -> Prediction:
        """The `mean` and `variance` [point, channel] of a new observation, in or after the segment.

        `points` are seconds from the recording's first sample, or sample numbers where it has no
        rate. If `detect` was given `inputs`, they are such inputs, [point, dimension].
        """
        from .models.fitting.prediction import predict

        table, recording = self._checked(points), self._stretch.recording
        if recording._anchors and not self._stretch.n_inputs:
            table = np.vectorize(lambda time: even_time(recording, time), otypes=[float])(table)
        return Prediction(*predict(self._stretch, self._fitted, table))

    @cached_property
    def _fitted(self) -> Fitted:
        from .models.registry import family_for

        recording, inputs = self._stretch.recording, self._stretch.inputs
        first = np.empty((0, 0)) if inputs is None else inputs[self.start : self.start + OPENING]
        request = self._settings.request(self._kernel, recording.rate, recording.channels, first)
        return family_for(request).fit(self._stretch)

    def _checked(self, points: Any) -> np.ndarray:
        width = max(self._stretch.n_inputs, 1)
        wanted = "times" if not self._stretch.n_inputs else f"inputs [point, {width}]"
        try:
            table = np.asarray(points, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"Give {wanted} as numbers ({error}).") from error
        if table.ndim < 2:
            table = table.reshape((-1, 1) if width == 1 else (1, -1))
        if table.shape[1:] != (width,) or not np.isfinite(table).all():
            raise InputError(f"Give finite {wanted}. These have the shape {np.shape(points)}.")
        return table
