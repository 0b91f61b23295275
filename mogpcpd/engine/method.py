"""What the loop asks of a method, and what passes from one step to the next."""

from collections.abc import Hashable
from typing import NamedTuple, Protocol

from mogpcpd.models.base import Summarizer, Table

from .runtime import tf

Aspect = tuple[str, tuple[float, float] | None]
"""A way to change: "level", "power" or "coupling", and its band in cycles a sample."""


class Watch(NamedTuple):
    """The state of Algorithm 1. Positions are int32 row numbers in the page."""

    start: tf.Tensor
    """The first row of the current segment. The loop keeps it within the model's window."""
    candidate: tf.Tensor
    """The saved candidate. It may lie before `start`."""
    streak: tf.Tensor
    """Steps in a row for which the candidate has passed."""
    memory: tf.Tensor
    """The model's warm start."""


class Verdict(NamedTuple):
    """What one step found, as scalars of any numeric type."""

    declared: tf.Tensor
    split: tf.Tensor
    score: tf.Tensor
    effective_interval: tf.Tensor
    evaluations: tf.Tensor


class Method(Hashable, Protocol):
    """One step of a detector. Equal methods share their traced graphs."""

    @property
    def model(self) -> Summarizer: ...

    @property
    def lag(self) -> int:
        """Rows that the model looks ahead. A step waits for row stop + lag - 1."""

    @property
    def aspects(self) -> tuple[Aspect, ...]: ...

    def step(
        self, table: Table, watch: Watch, stop: tf.Tensor, options: dict[str, tf.Tensor]
    ) -> tuple[Watch, Verdict]:
        """Take in row `stop - 1`. The options are float64 scalars: a new value traces nothing."""

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """How much each channel changed in each aspect: [channels, aspects], as log likelihood."""
