"""What a kernel amounts to. Each family has a model to search with, and a fit for segments."""

from dataclasses import dataclass
from typing import Any

# Beyond this many channels a full covariance costs too much, and one of this rank stands in.
MOST_COUPLED, WIDE_RANK = 24, 16
FULL_RANK = 10**6
"""For a band with no rank, beside others that have one."""


@dataclass(frozen=True)
class Separable:
    """B (k + noise ratio) on a regular clock, with B a covariance across the channels."""

    shape: str | None
    """The name of k in `whitening.SHAPES`. With None there is only the noise."""
    rank: int | None = None
    """With a rank, B is W W' plus a diagonal."""


@dataclass(frozen=True)
class Bands:
    """A covariance across the channels for each band of frequencies."""

    bands: tuple[tuple[float, float], ...]
    """In cycles a sample. They do not overlap."""
    noise: bool
    ranks: tuple[int, ...] | None = None
    of_preset: bool = False


@dataclass(frozen=True)
class Series:
    """A process of its own for each channel, coupled in pairs."""


@dataclass(frozen=True)
class Dense:
    """Any GPflow kernel. Passed as `kernel=`, it keeps its kernel off the fast paths."""

    kernel: Any


Family = Separable | Bands | Series | Dense
