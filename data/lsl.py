"""A live stream of Lab Streaming Layer, by its name."""

import os
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self

import numpy as np

from .arrays import as_samples, distinct
from .clocks.grid import Grid, rough_grid
from .clocks.timeline import Timeline
from .errors import InputError, listing
from .limits import check_size, checked_rate

WAIT_SECONDS = 30.0
POLL_SECONDS = 0.01
# A stream that sends nothing for this long yields an empty chunk, so that its reader can stop.
IDLE_SECONDS = 0.25
# How long a stream that was found has to answer.
ANSWER_SECONDS = 5.0
_SETTINGS_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_UNITS = {"microvolts": "uV", "microvolt": "uV", "millivolts": "mV", "volts": "V"}


class LslStream:
    """Samples [time, channel] as they come, with NaN for the time that a dropout took.

    Making one waits for the stream and for its first sample. A stream that is lost is sought for
    `wait` seconds, and resumed if it comes back with the same channels.
    """

    def __init__(self, name: str, *, rate: float | None = None, wait: float = WAIT_SECONDS) -> None:
        self._lsl, self._name, self._wait = _import_pylsl(), name, wait
        self._closed, self._losses = threading.Event(), 0
        self._arrived: queue.SimpleQueue[tuple[np.ndarray, np.ndarray] | Exception]
        self._arrived = queue.SimpleQueue()
        inlet, self._description = self._connect(f"No LSL stream named {name!r} was found")
        self.channels, self.units, nominal = self._description
        self.rate = checked_rate(rate) if rate is not None else nominal or None
        # Samples are fetched apart from their use, so that none is lost while a graph compiles.
        self._thread = threading.Thread(target=self._fetch, args=(inlet,), daemon=True)
        self._thread.start()
        try:
            self._first = self._next(wait)
            if self._first is None:
                raise InputError(
                    f"The LSL stream {name!r} sent no sample in {wait:g} s. Start its device, or "
                    "give a longer --wait."
                )
        except BaseException:
            self.close()
            raise
        self.clock_start = float(self._first[0][0])
        age = self._lsl.local_clock() - self.clock_start
        # Some programs stamp their samples in seconds since 1970, and not on LSL's clock.
        self.start_time = datetime.now().astimezone() - timedelta(seconds=age * (abs(age) < 3600))
        grid = rough_grid(self.rate, self.clock_start) if self.rate else Grid(1.0, 0.0)
        self._timeline = Timeline(replace(grid, forgiving=True))
        self.anchors = self._timeline.anchors

    @property
    def notes(self) -> tuple[str, ...]:
        lost = f"Times that the stream was lost and came back: {self._losses:,}."
        return (*self._timeline.notes, *[lost] * bool(self._losses))

    def __iter__(self) -> Iterator[np.ndarray]:
        rows = self._first
        while True:
            if rows is None:
                yield np.empty((0, len(self.channels)))
            else:
                stamps, values = rows
                done, times = self._timeline.n_samples, stamps if self.rate else stamps * np.nan
                yield from self._timeline.add(times, remember=False).chunks(values, done)
            rows = self._next(IDLE_SECONDS)

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _next(self, timeout: float) -> tuple[np.ndarray, np.ndarray] | None:
        """The stamps and values of all that has come, or None if nothing comes in this time."""
        pieces: list[tuple[np.ndarray, np.ndarray]] = []
        with suppress(queue.Empty):
            while not isinstance(piece := self._arrived.get(not pieces, timeout), Exception):
                pieces.append(piece)
            if not pieces:
                raise piece
            self._arrived.put(piece)
        if not pieces:
            return None
        stamps, values = map(np.concatenate, zip(*pieces, strict=True))
        return stamps, values

    def _fetch(self, inlet: Any) -> None:
        try:
            while not self._closed.is_set():
                try:
                    # The sender's stamps, moved to this computer's clock.
                    offset = inlet.time_correction(ANSWER_SECONDS)
                    values, stamps = inlet.pull_chunk(timeout=0.0)
                except (self._lsl.util.LostError, self._lsl.util.TimeoutError):
                    inlet = self._resume()
                    continue
                if len(stamps):
                    self._arrived.put((np.add(stamps, offset), as_samples(np.array(values))))
                else:
                    self._closed.wait(POLL_SECONDS)
        except Exception as error:
            self._arrived.put(error)

    def _resume(self) -> Any:
        inlet, description = self._connect(
            f"The LSL stream {self._name!r} was lost, and did not come back"
        )
        if description != self._description:
            raise InputError(
                f"The LSL stream {self._name!r} came back with other channels or another rate. "
                "Run the command again for it."
            )
        self._losses += 1
        return inlet

    def _connect(self, failure: str) -> tuple[Any, tuple[tuple[str, ...], tuple[str, ...], float]]:
        """An open inlet, and the stream's channels, units and nominal rate."""
        resolver, deadline = self._lsl.ContinuousResolver(), time.monotonic() + self._wait
        streams: list[Any] = []
        while time.monotonic() < deadline and not self._closed.wait(10 * POLL_SECONDS):
            streams = resolver.results()
            own = [stream for stream in streams if stream.name() == self._name]
            if len(own) > 1 and not self._losses and len({s.source_id() for s in own}) > 1:
                raise InputError(
                    f"{len(own)} LSL streams are named {self._name!r}. Give each its own name."
                )
            for stream in sorted(own, key=lambda stream: -stream.created_at()):
                with suppress(self._lsl.util.LostError, self._lsl.util.TimeoutError):
                    inlet = self._lsl.StreamInlet(stream, recover=False)
                    description = self._describe(inlet.info(ANSWER_SECONDS))
                    inlet.open_stream(ANSWER_SECONDS)
                    return inlet, description
        others = sorted({stream.name() for stream in streams} - {self._name})
        seen = f" The streams found are: {listing(others, 12)}." if others else ""
        raise InputError(
            f"{failure} in {self._wait:g} s.{seen} Check its name and its device, or give a longer "
            "--wait."
        )

    def _describe(self, info: Any) -> tuple[tuple[str, ...], tuple[str, ...], float]:
        if info.channel_format() == self._lsl.cf_string:
            raise InputError(f"The LSL stream {self._name!r} holds text. Name one of samples.")
        check_size(f"The LSL stream {self._name!r}", 0, info.channel_count())
        names, units = [], []
        channel = info.desc().child("channels").child("channel")
        for _ in range(info.channel_count()):
            names.append(channel.child_value("label").strip())
            units.append(_UNITS.get((unit := channel.child_value("unit")).lower(), unit))
            channel = channel.next_sibling("channel")
        return distinct(names), tuple(units), float(info.nominal_srate())


def _import_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "A live stream needs pylsl, from the extra mogpcpd[lsl]. Run: pip install pylsl"
        ) from error
    named = os.environ.get("LSLAPICFG")
    if not (named or any(Path(place).expanduser().is_file() for place in _SETTINGS_FILES)):
        # liblsl would log its version, and each loss as an error. An older one cannot be told.
        with suppress(NotImplementedError):
            pylsl.set_config_content("[log]\nlevel = -3\n")
    return pylsl
