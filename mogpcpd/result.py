"""What `detect` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .change import Change
from .clock import Clock
from .data.calendars import sample_at, timestamp_of
from .data.recording import Label, Recording
from .event import Event
from .models.family import OPENING
from .models.fitting.stretch import Stretch
from .segment import Fit, Prediction, Segment, impute_across, predict_across
from .settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Finding = TypeVar("Finding", bound=Change | Event)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The changes of one recording. Segments, tables and plots read the recording again."""

    changes: list[Change]
    """In order of time."""
    settings: Settings
    """Those that were used, with every default filled in."""
    span: tuple[int, int]
    """The samples that were watched: the first, and one past the last."""
    recording: Recording = field(repr=False)
    """The source, with the channels that were watched."""
    kernel: Any = field(default=None, repr=False)
    """The kernel that was given, or None."""
    inputs: np.ndarray | None = field(default=None, repr=False)
    """The inputs that were given, [time, dimension], or None."""
    trace: dict[str, np.ndarray] | None = field(default=None, repr=False)
    """Each step's `interval`, `effective_interval` and `evaluations`, if asked for."""
    model: str = field(default="", repr=False)
    """What ran, in words: the latents, the frame, and any approximation."""
    _first_date: datetime | None = field(default=None, repr=False)

    @cached_property
    def segments(self) -> list[Segment]:
        """The stretches between the changes, each with its model."""
        return [
            Segment(start=fit.stretch.start, stop=fit.stretch.stop, _fit=fit, _clock=self._clock)
            for fit in self._fits
        ]

    def predict(self, points: Any) -> Prediction:
        """The `mean` and `variance` [point, channel] of a new observation at each point.

        `points` are dates, or seconds from the first sample, or sample numbers where there is no
        rate. If `detect` was given `inputs`, they are such inputs. Each is predicted by the segment
        that it lies in, and past the end by the last.
        """
        return predict_across(self._fits, self._whole.stretch, self._clock.points(points))

    def impute(self, start: Any = None, stop: Any = None) -> Prediction:
        """The samples [time, channel] as `mean`, with what is missing filled in, and its `variance`.

        A hole is filled from the other channels and from time. A value that was there is kept, with
        a variance of 0. `start` and `stop` are dates, or times as a change has them. A channel with
        no value anywhere stays NaN.
        """
        return impute_across(self._fits, self._whole, *self._clock.span(start, stop, self.span))

    def segment_table(self) -> "DataFrame":
        """A row a segment: its times, levels, powers, dominant frequency and regime."""
        from .activity.table import segment_table

        return segment_table(self)

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        labels: Sequence[Label] | None = None,
        overwrite: bool = False,
    ) -> "Figure":
        """Draw the channels with their changes, and save the picture if given a path."""
        from .pictures import plot_result

        return plot_result(self, path, labels=labels or (), overwrite=overwrite)

    def to_mne(self) -> Any:
        """The changes as `mne.Annotations`, for `raw.set_annotations`, also after a crop."""
        from .data.formats.mne_io.raw import to_annotations

        labels = [Label(change.time, 0.0, "change") for change in self.changes]
        return to_annotations(labels, [change.channels for change in self.changes], self.recording)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the changes as HDF5, with the settings and the version that found them."""
        from .storage.result_file import save_result

        save_result(self, path, overwrite=overwrite)

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.recording, self.inputs, self._first_date)

    @cached_property
    def _fits(self) -> list[Fit]:
        edges = [self.span[0], *(change.index for change in self.changes), self.span[1]]
        if not self.changes:
            return [self._whole]
        stretches = (Stretch(self.recording, *ends, self.inputs) for ends in pairwise(edges))
        return [Fit(stretch, self._whole.request) for stretch in stretches]

    @cached_property
    def _whole(self) -> Fit:
        recording, inputs, first = self.recording, self.inputs, self.span[0]
        opening = np.empty((0, 0)) if inputs is None else inputs[first : first + OPENING]
        request = self.settings.request(self.kernel, recording.rate, recording.channels, opening)
        return Fit(Stretch(recording, *self.span, inputs), request)


def dated(found: Finding, recording: Recording, clock: Clock | None = None) -> Finding:
    """The change or event with its timestamp. A detector knows only samples and a rate."""
    fields: dict[str, Any]
    if isinstance(found, Change):
        clock = clock or Clock(recording)
        fields = {
            "time": clock.time_of(found.index),
            "declared_time": clock.time_of(found.declared_index),
            "timestamp": clock.timestamp_of(found.index),
        }
    else:
        fields = {"timestamp": timestamp_of(recording, sample_at(recording, found.onset))}
    return replace(found, **fields)
