"""The interface of a baseline, and the preparation of its samples."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from mogpcpd.data.errors import InputError

PREFIX = 100


class Detection(NamedTuple):
    start: int
    """The first sample of the new segment."""
    declared: int
    """The newest sample on which the detection depends."""


@dataclass(frozen=True, kw_only=True)
class Baseline(ABC):
    """A method with its settings. It learns its scale from the first `prefix` samples."""

    def detect(self, samples: np.ndarray, *, prefix: int = PREFIX) -> list[Detection]:
        """The changes in samples [time] or [time, channel]."""
        return self.sweep([self], samples, prefix=prefix)[0]

    @classmethod
    def sweep(
        cls, detectors: Sequence[Self], samples: np.ndarray, *, prefix: int = PREFIX
    ) -> list[list[Detection]]:
        """What `detect` gives for each detector, with the work shared between them."""
        values = np.asarray(samples, dtype=float)
        if values.ndim not in (1, 2):
            raise InputError(f"Give samples as [time] or [time, channel], not {values.shape}.")
        if len(values) < 2:
            return [[] for _ in detectors]
        prefix = min(prefix, len(values))
        values = standardize(values.reshape(len(values), -1), prefix)
        return [
            [Detection(int(start), int(max(declared, prefix - 1))) for start, declared in found]
            for found in cls._sweep(detectors, values, prefix)
        ]

    @classmethod
    @abstractmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        """The same, for standardized values [time, channel] with none missing."""

    @classmethod
    @abstractmethod
    def candidate(cls, variant: int, level: float) -> Self:
        """A setting to try: variant 0 or 1, at a level from 0 (eager) to 1 (strict)."""


def between(low: float, high: float, level: float) -> float:
    """From low at level 0 to high at level 1, geometrically, to three digits."""
    return float(f"{low * (high / low) ** level:.3g}")


def hold_missing(values: np.ndarray) -> np.ndarray:
    """Repeat the last finite value of each column, and the first one before it."""
    finite = np.isfinite(values)
    if finite.all():
        return values
    return pd.DataFrame(np.where(finite, values, np.nan)).ffill().bfill().fillna(0.0).to_numpy()


def standardize(values: np.ndarray, prefix: int) -> np.ndarray:
    """Give each channel's first `prefix` values mean 0 and, unless they are flat, variance 1."""
    values = hold_missing(values)
    head = values[:prefix]
    flat = np.ptp(head, axis=0) == 0
    return (values - head.mean(axis=0)) / np.where(flat, 1.0, head.std(axis=0))
