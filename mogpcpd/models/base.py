"""The interface of a segment model."""

from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from mogpcpd.engine.runtime import tf

if TYPE_CHECKING:
    from mogpcpd.engine.method import Aspect

# Any nest of tensors. Only the model that made it looks inside.
Table = Any


class Summarizer(Protocol):
    """Turns samples into one row of numbers a step, and rows into a table to look sums up in."""

    @property
    def block(self) -> int:
        """Samples in a step."""

    @property
    def window(self) -> int:
        """The most steps that a search spans."""

    @property
    def compilable(self) -> bool:
        """Whether every shape is static, and XLA is faster than the plain graph."""

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        """[steps * block, columns] -> [steps, features]. A row depends on its own block alone.

        The columns are the channels, then any inputs. NaN is missing.
        """

    def tabulate(self, rows: tf.Tensor) -> Table:
        """Index rows [rows, features], of static shape. Rows that hold no data yet are NaN.

        What is later asked of rows `start` to `stop` must not depend on any row from `stop` on.
        """

    def initial_memory(self) -> tf.Tensor:
        """What a fit starts from after a reset: a float64 vector, empty for a closed form."""

    def remember(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """The memory that warm-starts the next step, given this step's window and candidate."""


class Likelihood(NamedTuple):
    """What the best fit to each probe reaches. Each field is [probes]."""

    value: tf.Tensor
    """The maximum of the log likelihood."""
    optimism: tf.Tensor
    """How far that is expected to exceed the log likelihood of the true parameters."""
    count: tf.Tensor
    """The values that are not missing."""


class SegmentModel(Summarizer, Protocol):
    """A Gaussian process that is fitted to runs of rows. Hashable: equal models share graphs."""

    @property
    def any_run(self) -> bool:
        """Whether a probe may lie inside the window. If not, it shares the first or last row."""

    @property
    def least(self) -> int:
        """The fewest rows that determine a fit."""

    @property
    def n_parameters(self) -> int: ...

    @property
    def aspects(self) -> "tuple[Aspect, ...]": ...

    def log_likelihood(
        self, table: Table, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        """Fit rows `starts[i]` to `stops[i]`, for each probe i.

        The window that the probes span together sets the least variance, so that a flat or a
        duplicated channel weighs the same in all of them. Compare values from one call only.
        """

    def log_densities(
        self, table: Table, memory: tf.Tensor, starts: tf.Tensor, stops: tf.Tensor
    ) -> tf.Tensor:
        """Of each row in that window, given earlier rows, under each probe's fit: [probes, rows].

        NaN for a missing row. The entries of rows outside the window mean nothing.
        """

    def distances(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Equation 3 of the paper, squared, for the rows before `split` and the rest: [2].

        The posterior is that of one model, fitted to all the rows and conditioned on them.
        """

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """How much each channel changed in each aspect: [channels, aspects], as log likelihood."""
