"""A method's TensorFlow graphs. Each is traced once, however long the stream."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

from .method import Method, Verdict, Watch
from .runtime import tf

# The columns of `Graphs.advance`: the segment's start before the step, then the verdict.
COLUMNS = ("start", *Verdict._fields)
NEW_ROWS = 256


class Graphs:
    """Works on a page: the model's window of old rows, and room for new ones."""

    def __init__(self, method: Method, n_features: int, option_names: tuple[str, ...]) -> None:
        self.method = method
        self.kept_rows = method.model.window + method.lag
        self.page_rows = self.kept_rows + NEW_ROWS
        self._page = tf.TensorSpec([self.page_rows, n_features], tf.float64)
        self._option_names = option_names

    @cached_property
    def advance(self) -> Callable[..., tuple[tf.Tensor, tf.Tensor, tf.Tensor]]:
        memory = tf.TensorSpec.from_tensor(self.method.model.initial_memory())
        options = tf.TensorSpec([len(self._option_names)], tf.float64)
        signature = self._page, tf.TensorSpec([5], tf.int32), memory, options
        return _traced(self._advance, *signature, compiled=self.method.model.compilable)

    @cached_property
    def explain(self) -> Callable[..., tf.Tensor]:
        return _traced(self._explain, self._page, tf.TensorSpec([3], tf.int32))

    def _advance(
        self, page: tf.Tensor, positions: tf.Tensor, memory: tf.Tensor, values: tf.Tensor
    ) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """Take in rows `done` to `filled`. Returns the new state, and [page rows, COLUMNS]."""
        method = self.method
        done, filled, *state = tf.unstack(positions)
        watch = Watch(*state, memory=memory)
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
        return tf.stack(watch[:3]), watch.memory, log

    def _explain(self, page: tf.Tensor, bounds: tf.Tensor) -> tf.Tensor:
        model = self.method.model
        return self.method.explain(
            model.tabulate(page), model.initial_memory(), *tf.unstack(bounds, 3)
        )


@lru_cache(maxsize=32)
def graphs_for(method: Method, n_features: int, option_names: tuple[str, ...]) -> Graphs:
    return Graphs(method, n_features, option_names)


@lru_cache(maxsize=64)
def summarizer_for(method: Method, block: int, n_columns: int) -> Any:
    """`block` is part of the key, as methods that differ only in it may count as equal."""
    return _traced(method.model.summarize, tf.TensorSpec([None, n_columns], tf.float64))


def _traced(function: Callable[..., Any], *signature: tf.TensorSpec, compiled: bool = False) -> Any:
    """A concrete function: it is cheap to call, and cannot trace again."""
    traceable = tf.function(function, jit_compile=compiled, autograph=False)
    return traceable.get_concrete_function(*signature)
