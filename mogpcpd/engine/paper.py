"""Algorithm 1 of Ho and Tobar (2023), as printed."""

import math
from dataclasses import dataclass

from mogpcpd.models.base import SegmentModel, Table

from .method import Aspect, Verdict, Watch
from .runtime import tf
from .search import Best, ternary_search

# The paper tunes these for each data set, and prints no values.
DEFAULTS = {"nu_1": 1.02, "nu_2": 1.1, "k_max": 10, "t_ini": 30}


@dataclass(frozen=True)
class Paper:
    """Options: `nu_1`, `nu_2`, `k_max` and `t_ini`. A step is one observation."""

    model: SegmentModel
    lag: int = 0

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        return self.model.aspects

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return self.model.explain(table, memory, start, split, stop)

    def step(
        self, table: Table, watch: Watch, stop: tf.Tensor, options: dict[str, tf.Tensor]
    ) -> tuple[Watch, Verdict]:
        """The body of the algorithm's loop, with t = stop - 1."""
        model, (start, previous, k, memory) = self.model, watch
        nu = tf.stack([options["nu_1"], options["nu_2"]])
        # The candidate only moves forward, and leaves each side enough rows to fit.
        first, last = tf.maximum(previous, start + model.least), stop - model.least

        def wait() -> tuple[Watch, Verdict]:
            return watch, Verdict(tf.constant(False), previous, tf.zeros((), tf.float64), 0, 0)

        def examine() -> tuple[Watch, Verdict]:
            best = self.locate(table, memory, start, first, last, stop)
            distances = tf.cond(
                tf.equal(best.split, previous),
                lambda: self.modified_distances(table, memory, start, best.split, stop),
                lambda: tf.zeros_like(nu),
            )
            count = k + tf.cast(tf.reduce_all(distances > nu), tf.int32)  # Equation 4
            declared = count > tf.cast(options["k_max"], tf.int32)
            learnt = model.remember(table, memory, start, best.split, stop)
            after = Watch(
                start=tf.where(declared, best.split, start),
                candidate=best.split,
                streak=tf.where(declared, 0, count),
                memory=tf.where(declared, model.initial_memory(), learnt),
            )
            score = tf.reduce_min(distances)
            return after, Verdict(declared, best.split, score, stop - first, best.evaluations)

        started = stop - 1 - start >= tf.cast(options["t_ini"], tf.int32)
        return tf.cond(started & (first <= last), examine, wait)

    def location_metric(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Equation 1: the sum of the two sides' log likelihoods, each averaged over its values."""
        starts = tf.concat([tf.fill(splits.shape, start), splits], 0)
        stops = tf.concat([splits, tf.fill(splits.shape, stop)], 0)
        value, _, count = self.model.log_likelihood(table, memory, starts, stops)
        averages = tf.where(count > 0, value / count, tf.constant(-math.inf, tf.float64))
        return tf.reduce_sum(tf.reshape(averages, [2, -1]), 0)

    def locate(
        self,
        table: Table,
        memory: tf.Tensor,
        start: tf.Tensor,
        first: tf.Tensor,
        last: tf.Tensor,
        stop: tf.Tensor,
    ) -> Best:
        """Equation 2, by ternary search from `first` to `last`."""

        def metric(splits: tf.Tensor) -> tf.Tensor:
            return self.location_metric(table, memory, start, splits, stop)

        saved = Best(first, metric(first[None])[0], first, last + 1, tf.constant(1))
        return ternary_search(metric, saved, worth=tf.constant(-math.inf, tf.float64))

    def modified_distances(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Equation 3 to the power 2 / n, for the rows up to and with `split`, and for the rest."""
        squares = self.model.distances(table, memory, start, split + 1, stop)
        sizes = tf.cast(tf.stack([split + 1 - start, stop - split - 1]), tf.float64)
        return tf.maximum(squares, 0.0) ** (1 / tf.maximum(sizes, 1.0))
