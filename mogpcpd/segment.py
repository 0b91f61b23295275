"""The stretches between changes, each with a Gaussian process to predict with."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .clock import Clock
from .data.errors import InputError
from .models.family import Request
from .models.fitting.stretch import Fitted, Stretch
from .samples import UnloadedKernel

if TYPE_CHECKING:
    from .models.fitting.process import Process


class Prediction(NamedTuple):
    """Of an observation, noise included. Each is [point, channel]."""

    mean: np.ndarray
    variance: np.ndarray


@dataclass(frozen=True, eq=False)
class Fit:
    """A stretch and its Gaussian process, which is fitted on first use."""

    stretch: Stretch
    request: Request

    @cached_property
    def fitted(self) -> Fitted:
        from .models.registry import family_for

        if isinstance(self.request.kernel, UnloadedKernel):
            raise InputError(
                "This result was found with a kernel object, which a file cannot hold. Give it "
                "again: Result.load(path, kernel=kernel)."
            )
        with self.stretch.recording:
            return family_for(self.request).fit(self.stretch)

    @cached_property
    def process(self) -> "Process":
        from .models.fitting.process import Process

        return Process.of(self.fitted)

    def predict(self, points: np.ndarray) -> Prediction:
        """At the kernel's inputs [point, dimension]."""
        from .models.fitting.prediction import predict

        with self.stretch.recording:
            return Prediction(*predict(self.stretch, self.process, points))


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    """Samples `start` to `stop`, the latter left out. Its model is fitted on first use."""

    start: int
    """Its first sample."""
    stop: int
    """One past its last sample."""
    _fit: "Fit" = field(repr=False)
    _clock: Clock = field(repr=False)

    @property
    def timestamp(self) -> datetime | None:
        """The date and time of `start`, or None where the source has no calendar."""
        return self._clock.timestamp_of(self.start)

    @property
    def kernel(self) -> Any:
        """A GPflow kernel over seconds or the `inputs`, in the data's units, noise included."""
        return self._fit.fitted.kernel

    @property
    def mean(self) -> np.ndarray:
        """The fitted mean of each channel. NaN for a channel that has no value."""
        return self._fit.fitted.mean.copy()

    def predict(self, points: Any) -> Prediction:
        """The `mean` and `variance` [point, channel] of a new observation, in or after the segment.

        `points` are as for `Result.predict`.
        """
        return self._fit.predict(self._clock.points(points))


def segment_inputs(segment: Segment) -> np.ndarray:
    """The kernel's inputs at some samples from all over the segment."""
    return segment._fit.stretch.points(np.linspace(segment.start, segment.stop - 1, 64).astype(int))


def predict_across(fits: list[Fit], whole: Stretch, points: np.ndarray) -> Prediction:
    """Each point from the segment that it lies in, or else from the nearest."""
    starts = np.array([fit.stretch.start for fit in fits])
    if whole.has_clock:
        # A time that falls short of a segment's first sample only by rounding is that sample's.
        edges = whole.points(starts[1:])[:, 0]
        owners = np.searchsorted(edges - 4 * np.spacing(np.abs(edges)), points[:, 0], "right")
    else:
        owners = np.searchsorted(starts[1:], whole.nearest_rows(points), "right")
    mean, variance = np.empty((2, len(points), len(whole.recording.channels)))
    for owner in np.unique(owners):
        own = owners == owner
        mean[own], variance[own] = fits[owner].predict(points[own])
    return Prediction(mean, variance)


def impute_across(fits: list[Fit], whole: Fit, first: int, last: int) -> Prediction:
    """The samples from `first` to `last`, with each segment's holes filled by its own process."""
    from .models.fitting.imputation import impute, shrunk

    with whole.stretch.recording:
        mean = whole.stretch.read(first, last)
        variance = np.where(np.isnan(mean), np.nan, 0.0)
        for fit in fits:
            begin, end = max(fit.stretch.start, first), min(fit.stretch.stop, last)
            rows = slice(begin - first, max(end - first, 0))
            if not len(lost := np.flatnonzero(np.isnan(mean[rows]).any(0))):
                continue
            process = fit.process
            # One channel has no coupling to borrow, unless the segment has no value at all.
            if len(fits) > 1 and (len(process.mean) > 1 or np.isnan(process.mean).all()):
                lost = lost[np.isfinite(whole.process.mean[lost])]
                process = (
                    shrunk(fit.stretch, process, whole.process, lost) if len(lost) else process
                )
            impute(fit.stretch, process, begin, mean[rows], variance[rows])
    return Prediction(mean, variance)
