"""Each sensor's own scale, learnt from the stream, so that no result depends on its unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
LEAST_OFFSET = 64
"""Unsigned counts lie above this on every converter, and g and m/s² never do."""
OFFSET_OVER_GRAVITY = 3.0
"""Unsigned counts are at least this many times as long as the gravity in them, over three axes."""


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
    fixed: tuple[float, ...] | None = None
    """Each channel's scale, where hindsight knows it beforehand."""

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
        if self.fixed:
            return np.broadcast_to(self.fixed, mean.shape)
        sizes = self._norms(variance)
        lately = carry.last_movements.joined(sizes, SUSTAINED - 1)
        sustained = reduce(np.fmin, (lately[at : at + len(sizes)] for at in range(SUSTAINED)))
        loudest = carry.loudest_sustained.peak(sustained)
        scales = GRAVITY_OVER_MOVEMENT * loudest
        if self.gravity:
            gravity = self._gravity(mean, np.isfinite(sizes), carry)
            gravity *= carry.loudest.peak(sizes) > QUIETEST * gravity
            headroom = gravity[:, :1] / np.maximum(
                loudest[:, :1], QUIETEST * gravity[:, :1] + 1e-300
            )
            scales = np.maximum(np.maximum(scales, gravity), headroom * loudest)
        return scales.take(self._sensor_of, 1)

    def _gravity(self, mean: np.ndarray, seen: np.ndarray, carry: SensorCarry) -> np.ndarray:
        """[frame, sensor]: the steady field's average size so far, less any offset.

        Signed axes read alike too, while gravity lies along their diagonal. So a frame keeps its
        whole mean if the gravity of the frames before it was over half as large as that.
        """
        whole = self._norms(mean**2, missing=0)
        n_frames = np.maximum(carry.n_frames.sum(seen), 1)
        fields = np.fmin(whole, self._beside_offset(mean, whole))
        # One frame that keeps its mean may decide the next, so this is repeated until none does.
        while (lessened := fields < whole).any():
            earlier = replace(carry.field_total).sum(fields) - fields
            if not (signed := lessened & (earlier > (n_frames - 1) * whole / 2)).any():
                break
            fields[signed] = whole[signed]
        return carry.field_total.sum(fields) / n_frames

    def _beside_offset(self, mean: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """[frame, sensor]: the field in axes that read like unsigned counts, and NaN in others.

        An offset is the same in every axis, so what differs between them is the field's alone.
        """
        if not (mean > LEAST_OFFSET).any():
            return np.full(whole.shape, np.nan)
        axes = self._by_axis(mean)
        n_axes = sum(np.isfinite(axis) for axis in axes)
        common = sum(np.nan_to_num(axis) for axis in axes) / np.maximum(n_axes, 1)

        def distance(offset: np.ndarray) -> np.ndarray:
            return self._norms((mean - offset.take(self._sensor_of, 1)) ** 2)

        across = distance(common)
        unsigned = (n_axes > 1) & (common > LEAST_OFFSET) & (OFFSET_OVER_GRAVITY * across < whole)
        # This is exact where the field lies along an axis, and right on average.
        rough = across * np.sqrt(n_axes / np.maximum(n_axes - 1, 1))
        # Most converters put zero in the middle of their range, which is a power of two.
        exact = distance(2 ** np.rint(np.log2(np.maximum(common, 1))))
        return np.where(unsigned, np.where(exact < 2 * rough, exact, rough), np.nan)

    def _norms(self, squares: np.ndarray, missing: float = np.nan) -> np.ndarray:
        """Each sensor's norm over its axes that are present, from squares [frame, channel]."""
        axes = self._by_axis(squares)
        total = sum(np.fmax(axis, 0) for axis in axes)
        return np.where(np.isnan(reduce(np.fmax, axes)), missing, np.sqrt(total))

    def _by_axis(self, values: np.ndarray) -> list[np.ndarray]:
        """Values [frame, channel] as one array [frame, sensor] for each axis."""
        # A sensor with fewer axes than another is padded with a channel that is always missing.
        padded = np.column_stack([values, np.full(len(values), np.nan)])
        return [padded.take(channels, 1) for channels in self._axes]

    @cached_property
    def _axes(self) -> np.ndarray:
        """[axis, sensor]: the channel, or -1 for none."""
        return np.array(list(zip_longest(*self.groups, fillvalue=-1)))

    @cached_property
    def _sensor_of(self) -> np.ndarray:
        sensors = np.repeat(range(len(self.groups)), list(map(len, self.groups)))
        return sensors[np.argsort(np.concatenate(self.groups))]
