"""The streaming detector."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import timedelta
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from .change import Change
from .data.durations import Seconds
from .data.errors import InputError
from .data.gaps import chunks_and_gaps, is_gap
from .data.recording import Recording
from .description import describe
from .presets import preset_for
from .samples import as_inputs, as_samples, kernel_identity
from .settings import Settings, checked_number, read_config
from .storage.checkpoint import ANNOTATOR, SAME_STATISTICS, read_checkpoint, write_checkpoint
from .storage.migration import last_samples

if TYPE_CHECKING:
    from .assembly import Assembly
    from .engine.stream import Finding, Observer, Stream


class Detector:
    """Finds changes in samples as they arrive. How they are cut into chunks never matters.

    >>> import numpy as np
    >>> samples = np.random.default_rng(0).normal(size=200) + 5 * (np.arange(200) >= 120)
    >>> [change.index for change in Detector().update(samples)]
    [120]

    Args:
        rate: Samples a second. Without it, every time is a number of samples.
        channels: The channels' names.
        preset: "eeg", "motion" or "series". Left out, it follows from the rate and the channels.
        kernel: A GPflow kernel to model the segments with, in place of the preset's.
        rank: Each covariance across the channels is W W' plus a diagonal, with W of this many
            columns. An `LMC` can bring its own.
        method: "default", or "paper" for Algorithm 1 as printed.
        false_alarm_interval: Tolerate one false alarm in this many seconds.
        min_segment: The shortest segment, in seconds. Only `finish` declares a change sooner.
        period: The length of a series' cycle: seconds, a timedelta, or text such as "24h" or "7d".
            It chooses the preset "series". Left out, a cycle is learnt from the samples.
        nu_1, nu_2, k_max, t_ini: The parameters of the method "paper".
        config: A TOML file of settings. Those given here come first.
        trace: Keep each step's interval, effective interval and evaluations.
        device: "cpu", "gpu" or "gpu:N". Left out, a GPU where TensorFlow sees one.
    """

    def __init__(
        self,
        *,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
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
    ) -> None:
        given = Settings(
            preset=preset,
            method=method,
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
            period=period,  # type: ignore[arg-type]
            nu_1=nu_1,
            nu_2=nu_2,
            k_max=k_max,
            t_ini=t_ini,
            rank=rank,
        )
        self._settings = given if config is None else given.over(read_config(config))
        self._settings.check_method()
        self._rate = None if rate is None else checked_number("rate", rate)
        if self._settings.period:
            self._settings = self._settings.over(Settings(preset="series"))
            if rate is None and isinstance(self._settings.period, Seconds):
                raise InputError(
                    "The period is a length of time, but the samples have no clock. Give the rate, "
                    "or the period as a number of samples."
                )
        names = [channels] if isinstance(channels, str) else channels
        self._channels = None if names is None else tuple(map(str, names))
        self._kernel, self._device, self._keeps_trace = kernel, device, trace
        self._stream: Stream | None = None
        self._parts: Assembly | None = None
        self._observer: Observer | None = None
        self._changes: list[Change] = []
        self._first_index = self._n_samples = self._n_inputs = 0
        self._saw_values = self._finished = False

    @property
    def changes(self) -> list[Change]:
        """Every change declared so far."""
        self._settle()
        return list(self._changes)

    @property
    def n_samples(self) -> int:
        """How many samples have come in."""
        return self._n_samples

    @property
    def settings(self) -> Settings:
        """The settings. The defaults are filled in once samples have come."""
        return self._settings

    @property
    def trace(self) -> dict[str, np.ndarray] | None:
        """Each step's `interval`, `effective_interval` and `evaluations`, if asked for."""
        if not self._keeps_trace:
            return None
        self._settle()
        steps = (self._stream and self._stream.trace) or [np.empty((0, 3), np.int32)]
        names = ("interval", "effective_interval", "evaluations")
        return dict(zip(names, np.concatenate(steps).T, strict=True))

    def update(self, samples: Any, inputs: Any = None) -> list[Change]:
        """Take in samples [time, channel], NaN where missing, and return the changes declared.

        `inputs` [time, dimension] are the kernel's inputs, where they are not a regular clock.
        """
        return self._update(samples, inputs, wait=True)

    def finish(self) -> list[Change]:
        """End the stream, and return any last changes."""
        if self._finished:
            return []
        self._settle()
        self._finished = True
        if not (self._saw_values and self._stream and self._parts):
            warnings.warn("No sample had a value, so no change could be found.", stacklevel=2)
        elif self._n_samples < (least := self._parts.least_samples):
            seconds = f" ({least / self._rate:.3g} s)" if self._rate else ""
            warnings.warn(
                f"{self._n_samples} samples are too few to judge: with these settings a change "
                f"needs at least {least}{seconds}.",
                stacklevel=2,
            )
        else:
            return self._declare(self._stream.finish(self._parts.last_look))
        return []

    def save(self, path: str | PathLike[str]) -> None:
        """Write a checkpoint, atomically. It replaces an older checkpoint and no other file."""
        write_checkpoint(path, *self._snapshot())

    @classmethod
    def load(
        cls, path: str | PathLike[str], *, kernel: Any = None, device: str | None = None
    ) -> "Detector":
        """Go on from a checkpoint. A detector that was given a kernel object needs it again."""
        return cls._restored(*read_checkpoint(path), kernel=kernel, device=device)

    def _update(self, samples: Any, inputs: Any = None, *, wait: bool) -> list[Change]:
        """Without `wait` the search runs beside the caller, so a change may come a call late."""
        if self._finished:
            raise InputError("This stream has been finished. Make a new Detector for another.")
        rows = as_samples(samples, self._channels, started=self._stream is not None)
        if not len(rows):
            return []
        points = as_inputs(inputs, len(rows), self._n_inputs if self._stream else None)
        if self._channels is None:
            self._channels = tuple(f"ch{number}" for number in range(rows.shape[1]))
        stream = self._stream or self._begin(points.shape[1])
        self._saw_values = self._saw_values or (not is_gap(rows) and bool(np.isfinite(rows).any()))
        self._n_samples += len(rows)
        columns = np.hstack([rows, points]) if points.size else rows
        return self._declare(stream.feed(columns, wait=wait))

    def _settle(self) -> None:
        if self._stream:
            self._declare(self._stream.settle())

    def _begin(self, n_inputs: int) -> "Stream":
        from .assembly import assemble
        from .engine.runtime import choose_device
        from .engine.stream import Stream

        names = self._channels or ()
        settings = self._settings.over(Settings(preset=preset_for(self._rate, names)[0]))
        parts = assemble(settings, self._kernel, rate=self._rate, channels=names, n_inputs=n_inputs)
        self._settings, self._parts = parts.settings, parts
        self._n_inputs, device = n_inputs, choose_device(self._device)
        self._stream = Stream(parts.method, parts.options, len(names), n_inputs, device)
        self._stream.trace = [] if self._keeps_trace else None
        self._stream.observer = self._observer
        return self._stream

    def _observe(self, observer: "Observer") -> None:
        """Share each new row's step, samples and spectra, so that they are computed once."""
        self._observer = observer
        if self._stream:
            self._stream.observer = observer

    def _declare(self, findings: "list[Finding]") -> list[Change]:
        if not (self._stream and self._parts and self._channels):
            return []
        known, aspects = len(self._changes), self._stream.model.aspects
        for finding in findings:
            declared = min(finding.declared_index, self._n_samples - 1)
            last = self._changes[-1].index - self._first_index if self._changes else 0
            first = min(max(finding.first_index, last + self._parts.spacing), declared)
            placed = finding._replace(declared_index=declared, first_index=first)
            self._changes += [
                describe(placed, aspects, self._channels, self._rate, self._first_index)
            ]
        return self._changes[known:]

    def _snapshot(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        self._settle()
        header = {
            "rate": self._rate,
            "channels": self._channels,
            "settings": self._settings.given(),
            "kernel": kernel_identity(self._kernel),
            "changes": [asdict(change) for change in self._changes],
            **{name: getattr(self, f"_{name}") for name in _COUNTERS},
        }
        return header, self._stream.state.arrays() if self._stream else {}

    @classmethod
    def _restored(
        cls,
        header: dict[str, Any],
        arrays: dict[str, np.ndarray],
        *,
        kernel: Any,
        device: str | None,
        recording: Recording | None = None,
    ) -> "Detector":
        """Statistics of an older version are rebuilt, from the `recording` if there is one."""
        if kernel is None and isinstance(header["kernel"], str):
            kernel = header["kernel"]
        if kernel_identity(kernel) != header["kernel"]:
            raise InputError(
                "The checkpoint was made with another kernel. Give that same kernel again."
            )
        detector = cls(
            rate=header["rate"],
            channels=header["channels"],
            kernel=kernel,
            device=device,
            **header["settings"],
        )
        for name in _COUNTERS:
            setattr(detector, f"_{name}", header[name])
        for stored in header["changes"]:
            plain: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
            detector._changes.append(Change(**plain))
        arrays = {name: own for name, own in arrays.items() if not name.startswith(ANNOTATOR)}
        if not arrays:
            return detector
        stream = detector._begin(header["n_inputs"])
        if header["version"] >= SAME_STATISTICS:
            stream.state = stream.state.restored(arrays)
        elif not detector._finished:
            detector._rebuild(stream, recording, last_samples(arrays))
        return detector

    def _rebuild(self, stream: "Stream", recording: Recording | None, kept: np.ndarray) -> None:
        """Take in the open segment again: all of it from a recording, or else the samples kept."""
        stop = self._first_index + self._n_samples
        start = self._changes[-1].index if self._changes else self._first_index
        if recording:
            chunks: Iterable[np.ndarray] = chunks_and_gaps(recording, start, stop)
        else:
            start = max(start, stop - len(kept))
            chunks = [kept[len(kept) - (stop - start) :]]
            warnings.warn(
                "This checkpoint is of an earlier mogpcpd: its changes and its place are kept, and "
                f"its statistics begin anew from its last {stop - start:,} samples.",
                stacklevel=4,
            )
        stream.begin_at(start - self._first_index)
        for chunk in chunks:
            self._declare(stream.feed(chunk))


_COUNTERS = ("first_index", "n_samples", "n_inputs", "saw_values", "finished")
