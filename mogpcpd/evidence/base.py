"""The interface of a model for the default method."""

from typing import Protocol

from mogpcpd.engine.acceptance import Views
from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf
from mogpcpd.models.base import Summarizer, Table


class Evidence(Summarizer, Protocol):
    """Compares rows `start` to `split` with rows `split` to `stop`. Hashable."""

    @property
    def lag(self) -> int:
        """Rows from `stop` on that the table may have looked at."""

    @property
    def aspects(self) -> tuple[Aspect, ...]: ...

    def threshold(self, interval: float) -> float:
        """The evidence at which a stationary process raises one alarm in `interval` steps."""

    def weigh(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """The score that the search climbs, for each of `splits` [probes]."""

    def views(
        self,
        table: Table,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
        score: tf.Tensor,
        threshold: tf.Tensor,
    ) -> Views:
        """What the test on both sides needs to know of the best split, which has this score.

        Views that cannot reach the threshold together may be left blank.
        """

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """How much each channel changed in each aspect: [channels, aspects], as log likelihood."""


class ClosedForm:
    """For a model whose fit needs no starting point."""

    compilable = True

    def initial_memory(self) -> tf.Tensor:
        return tf.zeros([0], tf.float64)

    def remember(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return memory
