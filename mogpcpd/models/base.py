"""The interface of a segment model."""

from typing import Any, Protocol

import tensorflow as tf

# Any nest of tensors. Only the model that made it looks inside.
Table = Any


class Summarizer(Protocol):
    """Turns samples into one row of numbers a step, and rows into a table to look sums up in."""

    block: int
    """Samples in a step."""
    window: int
    """The most steps that a search spans."""
    compilable: bool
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
