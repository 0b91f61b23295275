"""A method's TensorFlow graphs. Each is traced once, however long the stream."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

from mogpcpd.models.base import Table

from .method import Method, Verdict, Watch
from .runtime import tf

# The columns of `Graphs.advance`: the segment's start before the step, then the verdict.
COLUMNS = ("start", *Verdict._fields)
NEW_ROWS = 256


class Graphs:
    """Works on a page: the model's window of old rows, and room for new ones."""

    def __init__(
        self, method: Method, n_channels: int, n_features: int, option_names: tuple[str, ...]
    ) -> None:
        self.method = method
        self.kept_rows = method.model.window + method.lag
        self.page_rows = self.kept_rows + NEW_ROWS
        self._page = tf.TensorSpec([self.page_rows, n_features], tf.float64)
        self._n_channels, self._option_names = n_channels, option_names

    @cached_property
    def advance(self) -> Callable[..., tuple[tf.Tensor, ...]]:
        memory = tf.TensorSpec.from_tensor(self.method.model.initial_memory())
        options = tf.TensorSpec([len(self._option_names)], tf.float64)
        signature = self._page, tf.TensorSpec([5], tf.int32), memory, options
        return _traced(self._advance, *signature, compiled=self.method.model.compilable)

    def _advance(
        self, page: tf.Tensor, positions: tf.Tensor, memory: tf.Tensor, values: tf.Tensor
    ) -> tuple[tf.Tensor, ...]:
        """Take in rows `done` to `filled`.

        Returns the new state, the log [page rows, COLUMNS], and what changed at each row that
        declared a change.
        """
        method = self.method
        done, filled, start, candidate, streak = tf.unstack(positions)
        watch = Watch(start, candidate, streak, memory)
        options = dict(zip(self._option_names, tf.unstack(values), strict=True))
        table = method.model.tabulate(page)

        def take_in(
            row: tf.Tensor, watch: Watch, log: tf.Tensor
        ) -> tuple[tf.Tensor, Watch, tf.Tensor]:
            stop = row + 1 - method.lag
            watch = watch._replace(start=tf.maximum(watch.start, stop - method.model.window))
            after, verdict = method.step(table, watch, stop, options)
            entry = tf.stack([tf.cast(value, tf.float64) for value in (watch.start, *verdict)])
            return row + 1, after, tf.tensor_scatter_nd_update(log, [[row]], [entry])

        log = tf.zeros([self.page_rows, len(COLUMNS)], tf.float64)
        _, watch, log = tf.while_loop(
            lambda row, *_: row < filled, take_in, (done, watch, log), parallel_iterations=1
        )
        return tf.stack(watch[:3]), watch.memory, log, self._explain(table, log)

    def _explain(self, table: Table, log: tf.Tensor) -> tf.Tensor:
        """[page rows, channels, aspects]. A loop of its own keeps this tensor out of every step."""
        method, rows = self.method, tf.range(self.page_rows)
        start, declared, split = tf.unstack(tf.cast(log[:, :3], tf.int32), axis=1)

        def explain(row: tf.Tensor) -> tf.Tensor:
            bounds = tf.gather(start, row), tf.gather(split, row), row + 1 - method.lag
            return method.explain(table, method.model.initial_memory(), *bounds)

        def next_after(row: tf.Tensor | int) -> tf.Tensor:
            return tf.reduce_min(tf.where((rows > row) & (declared > 0), rows, self.page_rows))

        def add(row: tf.Tensor, shares: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
            return next_after(row), tf.tensor_scatter_nd_update(shares, [[row]], [explain(row)])

        shares = tf.zeros([self.page_rows, self._n_channels, len(method.aspects)], tf.float64)
        return tf.while_loop(lambda row, _: row < self.page_rows, add, (next_after(-1), shares))[1]


@lru_cache(maxsize=32)
def graphs_for(
    method: Method, n_channels: int, n_features: int, option_names: tuple[str, ...]
) -> Graphs:
    return Graphs(method, n_channels, n_features, option_names)


@lru_cache(maxsize=64)
def summarizer_for(method: Method, block: int, n_columns: int) -> Any:
    """`block` is part of the key, as methods that differ only in it may count as equal."""
    return _traced(method.model.summarize, tf.TensorSpec([None, n_columns], tf.float64))


def _traced(function: Callable[..., Any], *signature: tf.TensorSpec, compiled: bool = False) -> Any:
    """A concrete function: it is cheap to call, and cannot trace again."""
    traceable = tf.function(function, jit_compile=compiled, autograph=False)
    return traceable.get_concrete_function(*signature)
