"""What `detect` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from html import escape
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .change import Change
from .clock import Clock
from .data.calendars import sample_at, timestamp_of
from .data.errors import listing
from .data.recording import Label, Recording
from .event import Event
from .models.family import OPENING
from .models.fitting.stretch import Stretch
from .segment import Fit, Prediction, Segment, impute_across, predict_across
from .settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from .activity.names import Activities

_CHANGE_COLUMNS = (
    *("time", "timestamp", "declared_time", "score", "kind", "band", "channels"),
    *("index", "declared_index"),
)
_SHOWN_ROWS, _SHOWN_NAMES = 20, 6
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
    hindsight: bool = False
    """Whether the changes are those of a second look at the whole recording."""
    _first_date: datetime | None = field(default=None, repr=False)
    _regimes: tuple[int, ...] | None = field(default=None, repr=False)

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
        return predicted(self, self._clock.points(points))

    def impute(self, start: Any = None, stop: Any = None) -> Prediction:
        """The samples [time, channel] as `mean`, with holes filled in, and its `variance`.

        A hole is filled from the other channels and from time. A value that was there is kept, with
        a variance of 0. `start` and `stop` are dates, or times as a change has them. A channel with
        no value anywhere stays NaN.
        """
        return impute_across(self._fits, self._whole, *self._clock.span(start, stop, self.span))

    def segment_table(
        self, *, activities: "Activities | None" = None, regimes: int | None = None
    ) -> "DataFrame":
        """A row a segment: its times, levels, powers, dominant frequency and regime.

        `activities` adds each segment's `activity` and `activity_confidence`. `regimes` is their
        number, which is otherwise found.
        """
        from .activity.table import segment_table

        return segment_table(self, activities, regimes)

    def change_table(self) -> "DataFrame":
        """A row a change, with its `timestamp` where the source has a calendar.

        After hindsight it also has `earliest` and `latest`.
        """
        columns = _CHANGE_COLUMNS + ("earliest", "latest") * self.hindsight
        return finding_table(self.changes, columns, dated=self._clock.is_dated)

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        labels: Sequence[Label] | None = None,
        activities: "Activities | None" = None,
        start: Any = None,
        stop: Any = None,
        overwrite: bool = False,
    ) -> "Figure":
        """Draw the channels with their changes, and save the picture if given a path.

        `start` and `stop` are dates, or times as a change has them. A short range shows every
        sample, a longer one their envelope, and a long EEG its trends. Segments are coloured by
        `activities`, or else after hindsight by regime.
        """
        from .pictures import plot_result

        shown = {"labels": labels or (), "activities": activities, "start": start, "stop": stop}
        return plot_result(self, path, overwrite=overwrite, **shown)

    def plot_fit(
        self,
        path: str | PathLike[str] | None = None,
        *,
        start: Any = None,
        stop: Any = None,
        channels: Sequence[str] | None = None,
        overwrite: bool = False,
    ) -> "Figure":
        """Draw the samples, with the mean and the 95% band of `predict`.

        A `stop` past the end adds a forecast. By default it shows the last 1,000 samples of the
        first four channels.
        """
        from .pictures.fits import plot_fit

        return plot_fit(self, path, start, stop, channels, overwrite=overwrite)

    def plot_coregionalization(
        self,
        path: str | PathLike[str] | None = None,
        *,
        start: Any = None,
        stop: Any = None,
        overwrite: bool = False,
    ) -> "Figure":
        """Draw each B_q of the first eight segments between `start` and `stop`."""
        from .pictures.matrices import plot_matrices

        return plot_matrices(self, path, start, stop, overwrite=overwrite)

    def to_mne(self) -> Any:
        """The changes as `mne.Annotations`, for `raw.set_annotations`, also after a crop."""
        from .data.formats.mne_io.raw import to_annotations

        labels = [Label(change.time, 0.0, "change") for change in self.changes]
        return to_annotations(labels, [change.channels for change in self.changes], self.recording)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the changes as HDF5, with the settings and the version that found them."""
        from .storage.result_file import save_result

        save_result(self, path, overwrite=overwrite)

    @classmethod
    def load(
        cls,
        path: str | PathLike[str],
        *,
        source: Any = None,
        kernel: Any = None,
        inputs: Any = None,
    ) -> "Result":
        """Open a result file, and its recording. A warning says if that has moved or changed.

        Give `source` for a recording that lies elsewhere, or was in memory. To fit segments, give
        again a `kernel` that was an object, and for a file of an earlier mogpcpd any `inputs`.
        """
        from .storage.result_file import load_result

        return load_result(path, source, kernel, inputs)[0]

    def _repr_html_(self) -> str:
        return as_html(self, "change", self.change_table())

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.recording, self.inputs, self._first_date)

    @cached_property
    def _fits(self) -> list[Fit]:
        edges = segment_edges(self).tolist()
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


def clock_of(result: Result) -> Clock:
    return result._clock


def segment_edges(result: Result) -> np.ndarray:
    """Each segment's first sample, and one past the last."""
    return np.array([result.span[0], *(change.index for change in result.changes), result.span[1]])


def whole_fit(result: Result) -> Fit:
    return result._whole


def found_regimes(result: Result) -> tuple[int, ...] | None:
    """Those of hindsight's own pass, unless the changes have been replaced since."""
    return result._regimes if len(result._regimes or ()) == len(result.changes) + 1 else None


def predicted(result: Result, inputs: np.ndarray) -> Prediction:
    """At the kernel's own inputs [point, dimension], on which rows lie evenly."""
    return predict_across(result._fits, result._whole.stretch, inputs)


def finding_table(found: Sequence[Any], columns: Sequence[str], *, dated: bool) -> "DataFrame":
    from pandas import DataFrame

    names = [name for name in columns if dated or name != "timestamp"]
    return DataFrame([[getattr(item, name) for name in names] for item in found], columns=names)


def as_html(result: Result, noun: str, table: "DataFrame", notice: str = "") -> str:
    """For a notebook: what was watched, what ran, and the findings. It reads no sample."""
    recording, count = result.recording, len(table)
    first, last = map(clock_of(result).time_of, result.span)
    unit = " s" if recording.rate and result.inputs is None else ""
    rate = f" at {recording.rate:.5g} Hz" if recording.rate else ""
    heading = f"{count:,} {noun}{'s' * (count != 1)}"
    heading += f" in {recording.path.name}" if recording.path else ""
    names = listing(recording.channels, _SHOWN_NAMES)
    lines = [f"From {first:,.10g} to {last:,.10g}{unit}{rate}: {names}.", result.model]
    lines += [*recording.notes, notice]
    shown = table.drop(columns=["index", "declared_index"], errors="ignore")
    shown["channels"] = [listing(names, _SHOWN_NAMES) for names in shown["channels"]]
    if "band" in shown:
        shown["band"] = ["{:g} to {:g}".format(*band) if band else "" for band in shown["band"]]
    rows = shown.to_html(max_rows=_SHOWN_ROWS, index=False, border=0) if count else ""
    text = "<br>".join(escape(line) for line in lines if line)
    # The classes keep a notebook from reading a name between two dollars as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(heading)}</b><br>{text}</p>{rows}</div>"
    )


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
