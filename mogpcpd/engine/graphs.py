"""A method's TensorFlow graphs. Each is traced once, however long the stream."""

from functools import lru_cache

from .method import Method, Verdict, Watch
from .runtime import tf

# The columns of `Graphs.advance`: the segment's start before the step, then the verdict.
COLUMNS = ("start", *Verdict._fields)


class Graphs:
    """Works on a page: the model's window of old rows, and room for new ones."""

    def __init__(self, method: Method, n_columns: int) -> None:
        self.method = method
        self.kept_rows = method.model.window + method.lag
        self.page_rows = self.kept_rows + 256
        samples = tf.TensorSpec([None, n_columns], tf.float64)
        self.summarize = tf.function(
            method.model.summarize, input_signature=[samples], autograph=False
        )
        self.n_features = int(self.summarize.get_concrete_function().output_shapes[1])
        self.advance = tf.function(
            self._advance, jit_compile=method.model.compilable, autograph=False
        )
        self.explain = tf.function(self._explain, autograph=False)

    def _advance(
        self,
        page: tf.Tensor,
        watch: Watch,
        done: tf.Tensor,
        filled: tf.Tensor,
        options: dict[str, tf.Tensor],
    ) -> tuple[Watch, tf.Tensor]:
        """Take in rows `done` to `filled`. Returns the new state, and [page rows, COLUMNS]."""
        method = self.method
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
        return watch, log

    def _explain(self, page: tf.Tensor, bounds: tf.Tensor) -> tf.Tensor:
        model = self.method.model
        return self.method.explain(
            model.tabulate(page), model.initial_memory(), *tf.unstack(bounds, 3)
        )


@lru_cache(maxsize=32)
def graphs_for(method: Method, n_columns: int) -> Graphs:
    return Graphs(method, n_columns)
