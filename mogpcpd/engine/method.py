"""What the loop asks of a method, and what passes from one step to the next."""

from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from .model import Model, OpenSegment
from .runtime import tf


class Candidate(NamedTuple):
    """The best split so far, as int32 scalars."""

    split: tf.Tensor
    """A row of the page. It may lie before the segment's start."""
    streak: tf.Tensor
    """The steps in a row at which it has passed the test. If negative, the steps left to skip."""


class Verdict(NamedTuple):
    """What one step found, as scalars of any numeric type."""

    declared: tf.Tensor
    score: tf.Tensor
    effective_interval: tf.Tensor
    evaluations: tf.Tensor

    @classmethod
    def none(cls) -> "Verdict":
        return cls(tf.constant(False), tf.zeros((), tf.float64), 0, 0)


Outcome = tuple[Candidate, Verdict, tf.Tensor]
"""What a step returns: the new candidate, the verdict, and the segment's new memory."""


class Method(Hashable, Protocol):
    """One step of a detector. Equal methods share their traced graphs."""

    @property
    def model(self) -> Model: ...

    def step(
        self, segment: OpenSegment, saved: Candidate, stop: tf.Tensor, options: Any
    ) -> Outcome:
        """Take in row `stop - 1`. `options` is the method's named tuple of float64 scalars."""
