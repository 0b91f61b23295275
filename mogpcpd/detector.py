"""Finding changes: `Detector` for a stream, and `detect` for a whole recording."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from os import PathLike
from typing import Any

import numpy as np

from .change import Change
from .data import open_recording
from .data.gaps import chunks_and_gaps
from .result import Result
from .run import Run, drive, span_of
from .samples import as_inputs, first_date
from .settings import Settings
from .storage.checkpoint import read_checkpoint, write_checkpoint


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
        engine = {"kernel": kernel, "device": device, "trace": trace}
        self._run = Run(given.over_file(config), rate=rate, channels=channels, **engine)

    @property
    def changes(self) -> list[Change]:
        """Every change declared so far."""
        return self._run.changes

    @property
    def n_samples(self) -> int:
        """How many samples have come in."""
        return self._run.progress.n_samples

    @property
    def settings(self) -> Settings:
        """The settings. The defaults are filled in once samples have come."""
        return self._run.settings

    @property
    def model(self) -> str:
        """What runs, as in `Result.model`. It is empty until samples have come."""
        return self._run.model

    @property
    def trace(self) -> dict[str, np.ndarray] | None:
        """Each step's `interval`, `effective_interval` and `evaluations`, if asked for."""
        return self._run.trace

    def update(self, samples: Any, inputs: Any = None) -> list[Change]:
        """Take in samples [time, channel], NaN where missing, and return the changes declared.

        `inputs` [time, dimension] are the kernel's inputs, where they are not a regular clock.
        """
        return self._run.update(samples, inputs, wait=True)

    def finish(self) -> list[Change]:
        """End the stream, and return any last changes."""
        return self._run.finish()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a checkpoint, atomically. It replaces an older checkpoint and no other file."""
        write_checkpoint(path, *self._run.snapshot())

    @classmethod
    def load(
        cls, path: str | PathLike[str], *, kernel: Any = None, device: str | None = None
    ) -> "Detector":
        """Go on from a checkpoint. A detector that was given a kernel object needs it again."""
        detector = cls()
        detector._run = Run.restored(*read_checkpoint(path), kernel=kernel, device=device)
        return detector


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
    hindsight: bool = False,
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
        inputs: The kernel's inputs [time, dimension]. One rising column also serves as the clock,
            and dates count as seconds.
        hindsight: Then take a second look at the whole recording, which drops, adds and moves
            changes, and gives each an interval. It chooses its own `min_segment` unless given one.
        progress: Called with the samples done and their total. Hindsight reads each a second time.

    The other options are those of `Detector`.
    """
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
    with open_recording(
        source, channels, dataset, rate, exclude=exclude, montage=montage
    ) as opened:
        first, last = span_of(opened, start, stop)
        run = Run.over(
            opened, first, given.over_file(config), kernel=kernel, device=device, trace=trace
        )
        if inputs is not None:
            run.inputs, run.first_date = (
                as_inputs(inputs, opened.n_samples, None),
                first_date(inputs),
            )
        size, told = last - first, progress or (lambda done, total: None)
        for _ in drive(run, chunks_and_gaps(opened, first, last)):
            told(run.progress.n_samples, 2 * size if hindsight else size)
        return run.conclude(
            opened, hindsight=hindsight, progress=lambda done, _: told(size + done, 2 * size)
        )
