"""Each sensor's own scale, learnt from the stream, so that no result depends on its unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import zip_longest

import numpy as np

from mogpcpd.engine.carry import Running, Tail

SUSTAINED = 5
"""Frames for which movement must last to set the scale. A knock or a glitch does not."""
GRAVITY_OVER_MOVEMENT = 2.0
"""With no gravity, the scale is this many times the loudest movement, as g is in a brisk walk."""
QUIETEST = 1e-4
"""No accelerometer is this still beside gravity. A mean that large is an offset."""


def group_axes(names: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    """The channels of each sensor: up to three whose names differ only in an axis or a number.

    The accelerometer comes first.
    """
    stems = [re.sub(r"[xyz\d]", "", name.lower()) for name in names]
    counts = Counter(stems)
    alike: dict[str, list[int]] = {}
    for channel, stem in enumerate(stems):
        alike.setdefault(stem if counts[stem] > 1 else "", []).append(channel)
    sensors = [tuple(own[at : at + 3]) for own in alike.values() for at in range(0, len(own), 3)]

    def is_other(sensor: tuple[int, ...]) -> bool:
        return bool(re.search(r"gyr|rot|ang|mag|^[gmw]_?[xyz]", names[sensor[0]].lower()))

    return tuple(sorted(sensors, key=is_other))


@dataclass
class SensorCarry:
    """Of each sensor. A movement is the norm of its axes' deviations within a frame."""

    last_movements: Tail = field(default_factory=Tail)
    loudest_sustained: Running = field(default_factory=Running)
    loudest: Running = field(default_factory=Running)
    field_total: Running = field(default_factory=Running)
    n_frames: Running = field(default_factory=Running)


@dataclass(frozen=True)
class Sensors:
    groups: tuple[tuple[int, ...], ...]
    gravity: bool

    @classmethod
    def of(cls, names: Sequence[str], *, gravity: bool) -> "Sensors":
        """With no gravity, each channel is a sensor of its own."""
        return cls(
            group_axes(names) if gravity else tuple((n,) for n in range(len(names))), gravity
        )

    def scales(self, mean: np.ndarray, variance: np.ndarray, carry: SensorCarry) -> np.ndarray:
        """The scale of each channel's sensor, from the frames so far. All are [frame, channel].

        It is gravity, or a multiple of the loudest movement if that is more. A gyroscope has no
        gravity, and is as far below its scale as the accelerometer beside it is below its own.
        """
        sizes = self._norms(variance)
        lately = carry.last_movements.joined(sizes, SUSTAINED - 1)
        sustained = reduce(np.fmin, (lately[at : at + len(sizes)] for at in range(SUSTAINED)))
        loudest = carry.loudest_sustained.peak(sustained)
        scales = GRAVITY_OVER_MOVEMENT * loudest
        if self.gravity:
            seen = np.isfinite(sizes)
            total = carry.field_total.sum(self._norms(mean**2, missing=0))
            gravity = total / np.maximum(carry.n_frames.sum(seen), 1)
            gravity *= carry.loudest.peak(sizes) > QUIETEST * gravity
            headroom = gravity[:, :1] / np.maximum(
                loudest[:, :1], QUIETEST * gravity[:, :1] + 1e-300
            )
            scales = np.maximum(np.maximum(scales, gravity), headroom * loudest)
        return scales.take(self._sensor_of, 1)

    def _norms(self, squares: np.ndarray, missing: float = np.nan) -> np.ndarray:
        """Each sensor's norm over its axes that are present, from squares [frame, channel]."""
        # A sensor with fewer axes than another is padded with a channel that is always missing.
        padded = np.column_stack([squares, np.full(len(squares), np.nan)])
        axes = [padded.take(channels, 1) for channels in self._axes]
        total = sum(np.fmax(axis, 0) for axis in axes)
        return np.where(np.isnan(reduce(np.fmax, axes)), missing, np.sqrt(total))

    @cached_property
    def _axes(self) -> np.ndarray:
        """[axis, sensor]: the channel, or -1 for none."""
        return np.array(list(zip_longest(*self.groups, fillvalue=-1)))

    @cached_property
    def _sensor_of(self) -> np.ndarray:
        sensors = np.repeat(range(len(self.groups)), list(map(len, self.groups)))
        return sensors[np.argsort(np.concatenate(self.groups))]
