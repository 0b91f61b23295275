"""The loop over steps, as one TensorFlow graph that is traced once however long the stream."""

from functools import lru_cache, partial
from typing import Any

from .cache.function import cached
from .cache.keys import key_of
from .method import Candidate, Method, Verdict
from .model import OpenSegment, Table
from .runtime import tf

COLUMNS = ("start", "split", *Verdict._fields)
"""The columns of the log that the loop returns, which has a row for each step."""


@lru_cache(maxsize=32)
def traced_loop(method: Method, options: Any, page_shape: tuple[int, int], n_channels: int) -> Any:
    """The loop as a function of four tensors, which cannot trace again. `options` is a type."""
    trace = partial(_trace, method, options, page_shape, n_channels)
    return cached(key_of(*trace.args), trace)


def _trace(method: Method, options: Any, page_shape: tuple[int, int], n_channels: int) -> Any:
    model, n_rows = method.model, page_shape[0]

    def advance(
        page: tf.Tensor, positions: tf.Tensor, memory: tf.Tensor, values: tf.Tensor
    ) -> tuple[tf.Tensor, ...]:
        """Take in the page's rows `done` to `filled`.

        Returns the new positions and memory, the log, and what changed at each declaration.
        """
        done, filled, start, split, streak = tf.unstack(positions)
        table, given = model.tabulate(page), options(*tf.unstack(values))

        def take_in(
            row: tf.Tensor, start: tf.Tensor, saved: Candidate, memory: tf.Tensor, log: tf.Tensor
        ) -> tuple[Any, ...]:
            stop = row + 1 - model.lag
            oldest = tf.maximum(start, stop - model.window)
            memory = model.absorb(OpenSegment(table, start, memory), oldest)
            best, verdict, memory = method.step(
                OpenSegment(table, oldest, memory), saved, stop, given
            )
            entry = tf.stack([tf.cast(x, tf.float64) for x in (oldest, best.split, *verdict)])
            return (
                row + 1,
                tf.where(verdict.declared, best.split, oldest),
                Candidate(best.split, tf.where(verdict.declared, 0, best.streak)),
                tf.where(verdict.declared, model.initial_memory(), memory),
                tf.tensor_scatter_nd_update(log, [[row]], [entry]),
            )

        log = tf.zeros([n_rows, len(COLUMNS)], tf.float64)
        state = done, start, Candidate(split, streak), memory, log
        _, start, saved, memory, log = tf.while_loop(
            lambda row, *_: row < filled, take_in, state, parallel_iterations=1
        )
        return tf.stack([start, *saved]), memory, log, explain_all(table, log)

    def explain_all(table: Table, log: tf.Tensor) -> tf.Tensor:
        """What changed at each row that declared: [page rows, channels, aspects].

        A loop of its own keeps this large tensor out of every step.
        """
        starts, splits, declared = tf.unstack(tf.cast(log[:, :3], tf.int32), axis=1)
        rows = tf.range(n_rows)

        def next_after(row: tf.Tensor | int) -> tf.Tensor:
            return tf.reduce_min(tf.where((rows > row) & (declared > 0), rows, n_rows))

        def add(row: tf.Tensor, shares: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
            segment = OpenSegment(table, tf.gather(starts, row), model.initial_memory())
            own = model.explain(segment, tf.gather(splits, row), row + 1 - model.lag)
            return next_after(row), tf.tensor_scatter_nd_update(shares, [[row]], [own])

        shares = tf.zeros([n_rows, n_channels, len(model.aspects)], tf.float64)
        return tf.while_loop(lambda row, _: row < n_rows, add, (next_after(-1), shares))[1]

    traceable = tf.function(advance, jit_compile=model.compilable, autograph=False)
    return traceable.get_concrete_function(
        tf.TensorSpec(page_shape, tf.float64),
        tf.TensorSpec([5], tf.int32),
        tf.TensorSpec.from_tensor(model.initial_memory()),
        tf.TensorSpec([len(options._fields)], tf.float64),
    )
