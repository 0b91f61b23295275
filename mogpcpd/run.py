"""One pass of a detector over a stream, and the one loop that drives it.

`Detector`, `detect`, the annotator and the commands are all built on this.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np

from .change import Change, describe
from .clock import Clock
from .data.calendars import sample_at, time_of
from .data.durations import Seconds
from .data.errors import InputError
from .data.gaps import chunks_and_gaps, gap, is_gap
from .data.recording import Recording
from .models.family import OPENING
from .models.presets import choose_preset, preset_for
from .result import Result, dated
from .samples import as_inputs, as_samples, kernel_identity, same_kernel
from .second_look import with_hindsight
from .settings import Settings, checked_number
from .storage.checkpoint import ANNOTATOR
from .storage.migration import last_samples, with_named_carry

if TYPE_CHECKING:
    from .engine.stream import Finding, Observer, Stream
    from .models.family import Family
    from .models.plan import Plan

Snapshot = tuple[dict[str, Any], dict[str, np.ndarray]]
"""A checkpoint's header and arrays."""


class Updatable(Protocol):
    def update(self, samples: Any, *, wait: bool) -> Sequence[Any]: ...


def drive(
    run: Updatable, chunks: Iterable[np.ndarray], *, wait: bool = False
) -> Iterator[tuple[np.ndarray, Sequence[Any]]]:
    """Feed the chunks, and give each back with what it led to.

    Without `wait` the search runs beside the reading, so a finding may come a chunk late.
    """
    for chunk in chunks:
        yield chunk, run.update(chunk, wait=wait)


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


@dataclass
class Progress:
    """Where a run stands. A checkpoint's header holds these fields."""

    first_index: int = 0
    """The recording's sample with which the run began."""
    n_samples: int = 0
    n_inputs: int = 0
    saw_values: bool = False
    finished: bool = False


@dataclass(frozen=True)
class Search:
    """What a run sets up once it knows its channels."""

    family: "Family"
    plan: "Plan"
    stream: "Stream"


class Run:
    def __init__(
        self,
        settings: Settings,
        *,
        rate: float | None,
        channels: Sequence[str] | None,
        kernel: Any = None,
        device: str | None = None,
        trace: bool = False,
    ) -> None:
        settings.check_method()
        self.rate = None if rate is None else checked_number("rate", rate)
        if settings.period:
            settings = settings.over(Settings(preset="series"))
            if rate is None and isinstance(settings.period, Seconds):
                raise InputError(
                    "The period is a length of time, but the samples have no clock. Give the rate, "
                    "or the period as a number of samples."
                )
        names = [channels] if isinstance(channels, str) else channels
        self.channels = None if names is None else tuple(map(str, names))
        self.settings, self.kernel, self.device = settings, kernel, device
        self.progress, self.keeps_trace = Progress(), trace
        self.inputs: np.ndarray | None = None
        """Those of a whole recording, which then need not come with each update."""
        self.first_date: datetime | None = None
        """If those inputs were dates."""
        self.search: Search | None = None
        self._observer: Observer | None = None
        self._opening = np.empty((0, 0))
        """The first samples with their inputs, whose spacing the choice of a model waits for."""
        self._changes: list[Change] = []
        self._given_min_segment = settings.min_segment
        """The settings get the search's default, and hindsight has its own."""

    @classmethod
    def over(cls, recording: Recording, first_index: int, settings: Settings, **more: Any) -> Self:
        """A run on the recording's samples from `first_index` on, with its preset chosen."""
        run = cls(settings, rate=recording.rate, channels=recording.channels, **more)
        run.settings = run.settings.over(Settings(preset=choose_preset(recording)[0]))
        run.progress.first_index = first_index
        return run

    @property
    def reached(self) -> int:
        """The recording's next sample."""
        return self.progress.first_index + self.progress.n_samples

    @property
    def changes(self) -> list[Change]:
        self.settle()
        return list(self._changes)

    @property
    def trace(self) -> dict[str, np.ndarray] | None:
        if not self.keeps_trace:
            return None
        self.settle()
        steps = (self.search and self.search.stream.trace) or [np.empty((0, 3), np.int32)]
        names = ("interval", "effective_interval", "evaluations")
        return dict(zip(names, np.concatenate(steps).T, strict=True))

    @property
    def model(self) -> str:
        """What runs, in words. It is empty until the search has begun."""
        if not self.search:
            return ""
        return " ".join([self.search.family.description(), *self.search.family.caveats()])

    def update(self, samples: Any, inputs: Any = None, *, wait: bool) -> list[Change]:
        progress = self.progress
        if progress.finished:
            raise InputError("This stream has been finished. Make a new Detector for another.")
        rows = as_samples(samples, self.channels, started=progress.n_samples > 0)
        if not len(rows):
            return []
        if self.inputs is not None:
            inputs = self.inputs[self.reached : self.reached + len(rows)]
        points = as_inputs(inputs, len(rows), progress.n_inputs if progress.n_samples else None)
        self.channels = self.channels or tuple(f"ch{number}" for number in range(rows.shape[1]))
        if not self.search:
            return self._open(rows, points, wait=wait)
        columns = self._columns(rows, points, self.reached)
        self._count(rows, points)
        return self._declare(self.search.stream.feed(columns, wait=wait))

    def _begin(self, first_inputs: np.ndarray) -> Search:
        """Choose the model, and fill in the settings."""
        from .engine.runtime import choose_device
        from .engine.stream import Stream
        from .models.plan import default_plan, printed_plan
        from .models.registry import family_for

        names = self.channels or ()
        settings = self.settings.over(Settings(preset=preset_for(self.rate, names)[0]))
        family = family_for(settings.request(self.kernel, self.rate, names, first_inputs))
        if family.request.printed:
            plan = printed_plan(family, **settings.of_method("paper"))
        else:
            plan = default_plan(family, settings.false_alarm_interval)
        device = choose_device(self.device)
        stream = Stream(plan.method, plan.options, len(names), first_inputs.shape[1], device)
        stream.trace, stream.observer = [] if self.keeps_trace else None, self._observer
        self.settings = settings.over(Settings(method="default", **plan.settings))
        self.search = Search(family, plan, stream)
        for caveat in family.caveats() if family.warns else ():
            warnings.warn(caveat, stacklevel=5)
        return self.search

    def observe(self, observer: "Observer") -> None:
        """Share each new row's step, samples and spectra, so that they are computed once."""
        self._observer = observer
        if self.search:
            self.search.stream.observer = observer

    def settle(self) -> None:
        """Wait for the search to catch up."""
        if self.search:
            self._declare(self.search.stream.settle())

    def finish(self) -> list[Change]:
        progress = self.progress
        if progress.finished:
            return []
        if not self.search and len(self._opening):
            self._begin(self._opening[:, -progress.n_inputs :])
        self.settle()
        progress.finished = True
        if not (progress.saw_values and self.search):
            warnings.warn("No sample had a value, so no change could be found.", stacklevel=3)
        elif progress.n_samples < (least := self.search.plan.least_samples):
            remedy = (
                "" if self.settings.method == "paper" else " A shorter min_segment needs fewer."
            )
            seconds = f" ({least / self.rate:.3g} s)" if self.rate else ""
            warnings.warn(
                f"{progress.n_samples} samples are too few to judge: with these settings a change "
                f"needs at least {least}{seconds}.{remedy}",
                stacklevel=3,
            )
        else:
            return self._declare(self.search.stream.finish(self.search.plan.last_look))
        return []

    def require_values(self, recording: Recording) -> None:
        if not self.progress.saw_values:
            raise InputError(
                f"{recording.path or 'The source'} has no value to judge: every sample is missing. "
                "Check the source, and the channels and times chosen."
            )

    def conclude(
        self,
        recording: Recording,
        *,
        hindsight: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> Result:
        """Finish, and give the result. `progress` follows the samples that hindsight reads."""
        self.require_values(recording)
        self.finish()
        result = self.result(recording)
        return with_hindsight(result, self._given_min_segment, progress) if hindsight else result

    def result(self, recording: Recording) -> Result:
        """What has been found so far."""
        clock = Clock(recording, self.inputs, self.first_date)
        return Result(
            changes=[dated(change, recording, clock) for change in self.changes],
            recording=recording,
            span=(self.progress.first_index, self.reached),
            settings=self.settings,
            kernel=self.kernel,
            inputs=self.inputs,
            trace=self.trace,
            model=self.model,
            _first_date=self.first_date,
        )

    def snapshot(self) -> Snapshot:
        header = {
            "rate": self.rate,
            "channels": self.channels,
            "settings": self.settings.given(),
            "given_min_segment": self._given_min_segment,
            "kernel": kernel_identity(self.kernel),
            "changes": [asdict(change) for change in self.changes],
            **asdict(self.progress),
        }
        arrays = self.search.stream.state.arrays() if self.search else {}
        return header, arrays | ({"opening": self._opening} if len(self._opening) else {})

    @classmethod
    def restored(
        cls,
        header: dict[str, Any],
        arrays: dict[str, np.ndarray],
        *,
        kernel: Any = None,
        device: str | None = None,
        recording: Recording | None = None,
    ) -> Self:
        """Statistics of an older version are rebuilt, from the `recording` if there is one."""
        if kernel is None and isinstance(header["kernel"], str):
            kernel = header["kernel"]
        if not same_kernel(kernel, header["kernel"]):
            raise InputError(
                "The checkpoint was made with another kernel. Give that same kernel again."
            )
        source = {name: header[name] for name in ("rate", "channels")}
        run = cls(Settings(**header["settings"]), kernel=kernel, device=device, **source)
        run.progress = Progress(**{name: header[name] for name in asdict(run.progress)})
        run._given_min_segment = header.get("given_min_segment", run._given_min_segment)
        for stored in header["changes"]:
            plain: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
            run._changes.append(Change(**plain))
        if arrays := {name: own for name, own in arrays.items() if not name.startswith(ANNOTATOR)}:
            run._resume(arrays, header["version"], recording)
        return run

    def _open(self, rows: np.ndarray, points: np.ndarray, *, wait: bool) -> list[Change]:
        """Take the first samples. Those with inputs are held until there are `OPENING`."""
        held, n_channels = self._opening, rows.shape[1]
        size = OPENING if points.size and self.settings.method != "paper" else 1
        opening = np.hstack([rows[:size], points[:size]])
        opening = np.vstack([held, opening])[:size] if len(held) else opening
        search = self._begin(opening[:, n_channels:]) if len(opening) == size else None
        columns = self._columns(rows, points, self.reached)
        self._count(rows, points)
        self._opening = opening if points.size else held
        if not search:
            return []
        columns = np.vstack([held, columns]) if len(held) else columns
        return self._declare(search.stream.feed(columns, wait=wait))

    def _count(self, rows: np.ndarray, points: np.ndarray) -> None:
        progress = self.progress
        progress.saw_values = progress.saw_values or _has_values(rows)
        progress.n_samples, progress.n_inputs = progress.n_samples + len(rows), points.shape[1]

    def _columns(self, rows: np.ndarray, points: np.ndarray, first: int) -> np.ndarray:
        """The samples from `first` on, and then any inputs that the model needs."""
        if not (self.search and self.search.stream.model.needs_clock):
            return np.hstack([rows, points]) if points.size else rows
        if is_gap(rows):
            return gap(len(rows), rows.shape[1] + 1)
        return np.column_stack([rows, (first + np.arange(len(rows))) / (self.rate or 1)])

    def _resume(
        self, arrays: dict[str, np.ndarray], version: int, recording: Recording | None
    ) -> None:
        n_inputs = self.progress.n_inputs
        if n_inputs:
            self._opening = arrays.pop("opening") if version > 2 else last_samples(arrays)[:OPENING]
            if not arrays:
                return
        search = self._begin(self._opening[:, self._opening.shape[1] - n_inputs :])
        stream = search.stream
        if version >= search.family.first_checkpoint:
            named = with_named_carry(arrays, stream.state.arrays()) if version == 2 else arrays
            stream.state = stream.state.restored(named)
        elif not self.progress.finished:
            self._rebuild(stream, recording, last_samples(arrays))

    def _rebuild(self, stream: "Stream", recording: Recording | None, kept: np.ndarray) -> None:
        """Take in the open segment again: all of it from a recording, or else the samples kept."""
        first, stop = self.progress.first_index, self.reached
        start = self._changes[-1].index if self._changes else first
        if recording:
            chunks: Iterable[np.ndarray] = chunks_and_gaps(recording, start, stop)
        else:
            start = max(start, stop - len(kept))
            chunks = [kept[len(kept) - (stop - start) :]]
            warnings.warn(
                "This checkpoint is of an earlier mogpcpd: its changes and its place are kept, and "
                f"its statistics begin anew from its last {stop - start:,} samples.",
                stacklevel=5,
            )
        stream.begin_at(start - first)
        for chunk in chunks:
            rows, points = np.split(chunk, [len(self.channels or ())], 1)
            self._declare(stream.feed(self._columns(rows, points, start)))
            start += len(chunk)

    def _declare(self, findings: "list[Finding]") -> list[Change]:
        if not (self.search and self.channels):
            return []
        known, origin = len(self._changes), self.progress.first_index
        aspects, spacing = self.search.stream.model.aspects, self.search.plan.spacing
        for finding in findings:
            declared = max(finding.declared_index, len(self._opening) - 1)
            declared = min(declared, self.progress.n_samples - 1)
            last = self._changes[-1].index - origin if self._changes else 0
            first = min(max(finding.first_index, last + spacing), declared)
            placed = finding._replace(declared_index=declared, first_index=first)
            self._changes.append(describe(placed, aspects, self.channels, self.rate, origin))
        return self._changes[known:]


def _has_values(samples: np.ndarray) -> bool:
    return not is_gap(samples) and bool(np.isfinite(samples).any())
