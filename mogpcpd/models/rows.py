"""A whole recording as a model shows it to hindsight: rows of features, and how to weigh them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES

from .fitting.stretch import Stretch

if TYPE_CHECKING:
    from mogpcpd.engine.model import Aspect


@dataclass(frozen=True, kw_only=True)
class Weighing:
    """What a difference between two runs of rows must exceed. All are in squared units of a view.

    The first three mean what they do in `engine.acceptance.Rule`.
    """

    least_gain: float
    least_step: float
    multiple: float
    regime_step: float
    """Segments that differ by less, beyond chance, are of one regime."""
    most_freedom: float
    """The limit of a view's degrees of freedom, since its features are correlated."""
    measured: bool = False
    """Whether the unit is the features' own long-run deviation, since they have none by nature."""


class View(NamedTuple):
    """Features that are tested together."""

    columns: np.ndarray
    weighing: Weighing
    shares: np.ndarray | None = None
    """Each column's share in the view, up to a factor. Left out, they are equal."""

    @property
    def weights(self) -> np.ndarray:
        """The shares, which add up to 1."""
        shares = np.ones(len(self.columns)) if self.shares is None else self.shares
        return shares / shares.sum()


def measured_view(columns: np.ndarray) -> View:
    """Of features in the data's units. A step in one of them counts, however many there are."""
    step = 0.2 / len(columns)
    weighing = Weighing(
        least_gain=0.5,
        least_step=step,
        multiple=0.5,
        regime_step=step,
        most_freedom=15,
        measured=True,
    )
    return View(columns, weighing)


class Piece(NamedTuple):
    steps: np.ndarray
    """Each row's place, in steps from the stretch's first sample."""
    values: np.ndarray
    """[row, feature], NaN where missing."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows:
    """A change is one in the mean of the features."""

    pieces: Iterator[Piece]
    """In order of time. They are read as they are asked for, and only once."""
    step: int
    """Samples in a row."""
    shortest: int
    """The rows in the shortest segment."""
    memory: int = 1
    """Fewer rows than this say nothing of chance, as when they are part of a cycle."""
    trust: float = 1.0
    """Multiplies the evidence of a change that the search found, which above 1 is never moved, and
    of any in the recording's opening."""
    views: list[View]
    owners: np.ndarray
    """[2, feature]: the channels of each feature. Only those of a coupling differ."""
    aspects: "tuple[Aspect, ...]"
    aspect_of: np.ndarray
    """[feature]: its place in `aspects`."""
    description: str


def step_ranges(stretch: Stretch, step: int, values_a_step: int) -> Iterator[tuple[int, int]]:
    """Runs of whole steps that cover the stretch but for its long gaps, each of a bounded size."""
    most, done = max(CHUNK_VALUES // values_a_step, 1), 0
    n_steps = (stretch.stop - stretch.start) // step
    for start, stop in runs(stretch.recording, stretch.start, stretch.stop):
        last = min(-((stretch.start - stop) // step), n_steps)
        for first in range(max((start - stretch.start) // step, done), last, most):
            done = min(first + most, last)
            yield first, done
