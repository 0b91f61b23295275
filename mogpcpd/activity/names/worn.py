"""Features of a worn device, which depend neither on how it is turned nor on its units.

Each frame's B_q are split into the vertical and the horizontal, by that frame's gravity.
Posture and heading are measured against the way in which the device lies when its wearer moves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from mogpcpd.models.spectral.sensors import LEAST_OFFSET
from mogpcpd.models.spectral.spectra import Frames

from .windows import Reader

FRAME = 2.0
"""In seconds: two strides, or a swimmer's stroke."""
EDGES = (0.25, 0.75, 1.25, 2.75, 5.25, 10.25, 19.75)
"""Of the bands, in Hz. They lie between a frame's frequencies, which a rate then cannot move."""
# Coherence is noisy, so it has fewer bands: those of strides, of steps and of their overtones.
_WIDE = np.array([[1, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 1, 0]])
_STEPS = 2
# In g squared. The first is about a sensor's own noise, and under the second a wave has no shape.
_NOISE, _SLIGHT = 1e-5, 1e-3
_WALKING = 0.1
"""The movement in g from which a frame tells how the device is worn."""
# Beside a log power, which has the weight 1.
_COHERENCE, _SHAPE, _TILT = 3.0, 3.0, 5.0
# A steady part under this share of the movement is no gravity. In swimming it is 0.6 or more.
_LEAST_GRAVITY = 0.45
_SURVEYED = 1024
_TINY = 1e-300

Sensors = Sequence[Sequence[int]]
"""Each sensor's channels. The first sensor is the accelerometer."""


class _Turned(NamedTuple):
    """A sensor's waves along gravity [frame, frequency] and across it [frame, axis, frequency]."""

    vertical: np.ndarray
    horizontal: np.ndarray

    @classmethod
    def of(cls, waves: np.ndarray, up: np.ndarray) -> "_Turned":
        vertical = np.einsum("fc,fck->fk", up, waves)
        return cls(vertical, waves - up[..., None] * vertical[:, None])

    def powers(self, bands: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _squares(self.vertical) @ bands, _squares(self.horizontal).sum(1) @ bands

    def log_powers(self, bands: np.ndarray) -> np.ndarray:
        return np.log(np.hstack(self.powers(bands)) + _NOISE)


def holds_gravity(reader: Reader) -> bool:
    """Whether the reader's three axes have a steady part, as muscles and gyroscopes have not."""
    frames = _survey(reader, (0, reader.recording.n_samples))
    return not _gravity(frames.mean, _movement(frames.waves))[1]


@dataclass(frozen=True, eq=False)
class Worn:
    """How one recording's device is worn. What the recording does not tell is NaN."""

    sensors: Sensors
    bands: np.ndarray
    """[frequency, band]"""
    zero: np.ndarray
    """Each channel's offset, which only an accelerometer's raw counts have."""
    lacks_gravity: bool
    scales: np.ndarray
    """Gravity, and for each other sensor what makes it move as much as the accelerometer."""
    upright: np.ndarray
    """The direction of gravity while the wearer moves."""
    forward: np.ndarray
    """The horizontal direction whose steps are a quarter of a cycle from the vertical ones."""
    usual: np.ndarray
    """The median log powers while the wearer moves."""

    @classmethod
    @np.errstate(invalid="ignore")
    def of(cls, reader: Reader, span: tuple[int, int], sensors: Sensors) -> Self:
        frames, bands = _survey(reader, span), reader.bands
        mean, waves = frames.mean[:, sensors[0]], frames.waves[:, sensors[0]]
        zero, movement = np.zeros(len(reader.columns)), _movement(waves)
        zero[list(sensors[0])] = offset = _offset(mean, movement)
        mean -= offset
        gravity, lacks_gravity = _gravity(mean, movement)
        scales = gravity * _movement_ratios(frames, sensors)
        known = (sensors, bands, zero, lacks_gravity, scales)
        movement /= gravity
        if not (moving := movement > _WALKING).any():
            nowhere = np.full(3, np.nan)
            return cls(*known, nowhere, nowhere, np.full(2 * len(bands.T), np.nan))
        up = _unit(mean[moving])
        turned = _Turned.of(waves[moving] / scales[0], up)
        upright = _median_direction(up)
        leads = (turned.vertical.conj()[:, None] * turned.horizontal).imag @ bands[:, _STEPS]
        forward = (leads / movement[moving, None] ** 2).sum(0)
        forward = _unit(forward - upright * (forward @ upright))
        usual = np.median(turned.log_powers(bands), 0)
        return cls(*known, upright, forward, usual)

    def extend(self, samples: np.ndarray) -> np.ndarray:
        """The samples [..., channel], and after them each sensor's norm if there are several."""
        samples = samples - self.zero if self.zero.any() else samples
        if len(self.sensors) == 1:
            return samples
        sizes = np.stack([_norm(samples[..., own]) for own in self.sensors], -1)
        return np.concatenate([samples, sizes], -1)

    @np.errstate(invalid="ignore")
    def features(self, frames: Frames) -> list[np.ndarray]:
        """Of the movement alone, of posture, and of the movement beside the wearer's usual one."""
        axes, n_sensors = self.sensors[0], len(self.sensors)
        up, waves = _unit(frames.mean[:, axes]), frames.waves[:, axes] / self.scales[0]
        sizes = frames.waves[:, -n_sensors:] / self.scales[:, None]
        turned = _Turned.of(waves, up)
        powers = turned.log_powers(self.bands)
        alone = [powers, _COHERENCE * self._coupling(turned), _SHAPE * _shape(turned)]
        for number, own in enumerate(self.sensors[1:], 1):
            alone += self._of_size(sizes[:, number], sizes[:, 0])
            if len(own) == 3:
                other = _Turned.of(frames.waves[:, own] / self.scales[number], up)
                alone += self._of_other(other, turned, up)
        # Sitting differs from standing by a few degrees, and lying from both by many.
        tilt = _TILT * np.log(_norm(up - self.upright) + 0.1)
        ahead = np.einsum("c,fck->fk", self.forward, turned.horizontal)
        heading = self._coherence(turned.vertical, ahead)
        moves = np.minimum(_movement(waves) / _WALKING, 1)[:, None] ** 2
        beside = moves * np.clip(powers - self.usual, -2, 2)
        posture = np.column_stack([tilt, _COHERENCE * _parts(heading)])
        return [np.hstack(alone), posture, beside]

    @cached_property
    def _wide(self) -> np.ndarray:
        return np.nan_to_num(self.bands) @ _WIDE.T

    def _coherence(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Of waves [frame, frequency]: complex [frame, wide band]."""
        powers = (_squares(one) @ self._wide + _SLIGHT) * (_squares(other) @ self._wide + _SLIGHT)
        return (one.conj() * other) @ self._wide / np.sqrt(powers)

    def _coupling(self, turned: _Turned) -> np.ndarray:
        """How far the horizontal follows the vertical, and keeps to a line or a circle."""
        vertical, horizontal = (own + _SLIGHT for own in turned.powers(self._wide))
        across = turned.horizontal
        mixed = (turned.vertical.conj()[:, None] * across) @ self._wide
        within = (across.conj()[:, None] * across[:, :, None]).reshape(len(across), 9, -1)
        within = within @ self._wide
        scaled = (mixed / np.sqrt(vertical * horizontal)[:, None], within / horizontal[:, None])
        return np.hstack([_norm(part, 1) for own in scaled for part in (own.real, own.imag)])

    def _of_size(self, size: np.ndarray, accelerometer: np.ndarray) -> list[np.ndarray]:
        """Of another sensor's norm, which any sensor has, wherever it lies."""
        power = np.log(_squares(size) @ self.bands + _NOISE)
        return [power, _COHERENCE * _parts(self._coherence(accelerometer, size))]

    def _of_other(self, other: _Turned, turned: _Turned, up: np.ndarray) -> list[np.ndarray]:
        """Of another sensor's axes. Only what is the same on the left and the right side counts."""
        crossed = np.cross(turned.horizontal.conj(), other.horizontal, axis=1)
        rolling = np.einsum("fc,fck->fk", up, crossed) @ self._wide
        for own in (turned, other):
            rolling /= np.sqrt(own.powers(self._wide)[1] + _SLIGHT)
        return [other.log_powers(self.bands), _COHERENCE * _parts(rolling)]


def _survey(reader: Reader, span: tuple[int, int]) -> Frames:
    batches = reader.frames(reader.place([span], _SURVEYED).firsts)
    return Frames(*map(np.concatenate, zip(*batches, strict=True)))


def _offset(means: np.ndarray, movement: np.ndarray) -> float:
    """What unsigned counts have for zero: the middle of a converter's range, a power of two.

    Signed axes are all large too while gravity lies on their diagonal, but then a walk is not
    small beside them.
    """
    if not (seen := np.isfinite(movement)).any() or means[seen].min() < LEAST_OFFSET:
        return 0.0
    is_signed = np.quantile(movement[seen], 0.99) > np.median(_norm(means[seen])) / 5
    return 0.0 if is_signed else float(2 ** np.rint(np.log2(means[seen].mean())))


def _gravity(means: np.ndarray, movement: np.ndarray) -> tuple[float, bool]:
    """Its size, and whether it is lacking. Lively movement is about as large, and stands in."""
    steady = _norm(means)
    if not (seen := steady > 0).any():
        return np.nan, False
    gravity, movement = float(np.median(steady[seen])), movement[seen]
    if gravity > _LEAST_GRAVITY * np.sqrt(np.mean(movement**2)):
        return gravity, False
    return max(gravity, float(np.quantile(movement, 0.9))), True


def _movement_ratios(frames: Frames, sensors: Sensors) -> np.ndarray:
    """How much each sensor moves beside the accelerometer. NaN for one that never does."""
    first, *others = (_movement(frames.waves[:, own]) for own in sensors)
    ratios = [1.0]
    for other in others:
        ours, theirs = (own[np.isfinite(first + other)].sum() for own in (first, other))
        ratios.append(theirs / ours if ours and theirs else np.nan)
    return np.array(ratios)


def _shape(turned: _Turned) -> np.ndarray:
    """Third and fourth moments. A step down a stair is sharp, and a spectrum hides that."""
    size = fft.next_fast_len(2 * turned.vertical.shape[1] + 2, real=True)

    def in_time(waves: np.ndarray) -> np.ndarray:
        padded = np.zeros((*waves.shape[:-1], size // 2 + 1), np.complex64)
        padded[..., 1 : waves.shape[-1] + 1] = waves / np.sqrt(2)
        return fft.irfft(padded, size, norm="forward")

    vertical, shifted = in_time(turned.vertical), in_time(-1j * turned.vertical)
    squares, across = vertical**2, (in_time(turned.horizontal) ** 2).sum(1)
    power, power_across = squares.mean(1) + _SLIGHT, across.mean(1) + _SLIGHT
    moments = [(own * own * own).mean(1) / power**1.5 for own in (vertical, shifted)]
    moments += [
        2 * (own * across).mean(1) / np.sqrt(power) / power_across for own in (vertical, shifted)
    ]
    moments += [
        np.log1p((own * own).mean(1) / mean**2)
        for own, mean in ((squares, power), (across, power_across))
    ]
    return np.column_stack(moments)


def _median_direction(directions: np.ndarray) -> np.ndarray:
    """Weiszfeld's steps towards the geometric median, which a few odd frames do not move."""
    middle = _unit(directions.sum(0))
    for _ in range(3):
        middle = _unit((directions / np.hypot(_norm(directions - middle), 0.1)[:, None]).sum(0))
    return middle


def _movement(waves: np.ndarray) -> np.ndarray:
    return np.sqrt(_squares(waves).sum((1, 2)))


def _squares(waves: np.ndarray) -> np.ndarray:
    return waves.real**2 + waves.imag**2


def _parts(values: np.ndarray) -> np.ndarray:
    return np.hstack([values.real, values.imag])


def _norm(values: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.sqrt((values**2).sum(axis))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (_norm(vectors)[..., None] + _TINY)
