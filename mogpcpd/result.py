"""What `detect` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .change import Change
from .data.calendars import sample_at, time_of, timestamp_of
from .data.recording import Label, Recording
from .event import Event
from .models.fitting.stretch import Stretch
from .segment import Segment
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

    @cached_property
    def segments(self) -> list[Segment]:
        """The stretches between the changes, each with its model."""
        edges = [self.span[0], *(change.index for change in self.changes), self.span[1]]
        stretches = (Stretch(self.recording, *ends, self.inputs) for ends in pairwise(edges))
        return [
            Segment(
                start=s.start, stop=s.stop, _stretch=s, _kernel=self.kernel, _settings=self.settings
            )
            for s in stretches
        ]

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


def dated(found: Finding, recording: Recording) -> Finding:
    """The change or event with its timestamp. A detector knows only samples and a rate."""
    fields: dict[str, Any]
    if isinstance(found, Change):
        fields = {
            "time": time_of(recording, found.index),
            "declared_time": time_of(recording, found.declared_index),
            "timestamp": timestamp_of(recording, found.index),
        }
    else:
        fields = {"timestamp": timestamp_of(recording, sample_at(recording, found.onset))}
    return replace(found, **fields)
