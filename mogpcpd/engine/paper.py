"""Algorithm 1 of Ho and Tobar (2023), as printed."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .method import Candidate, Outcome, Verdict
from .model import GaussianProcess, OpenSegment
from .runtime import tf
from .search import Best, ternary_search


class Parameters(NamedTuple):
    """The paper tunes these for each data set, and prints no values."""

    nu_1: tf.Tensor = 1.02
    nu_2: tf.Tensor = 1.1
    k_max: tf.Tensor = 10
    t_ini: tf.Tensor = 30


@dataclass(frozen=True)
class Paper:
    model: GaussianProcess

    def step(
        self, segment: OpenSegment, saved: Candidate, stop: tf.Tensor, given: Parameters
    ) -> Outcome:
        """The body of the algorithm's loop, with t = stop - 1."""
        model, (previous, k) = self.model, saved
        nu = tf.stack([given.nu_1, given.nu_2])
        # The candidate only moves forward, and leaves each side enough rows to fit.
        first, last = tf.maximum(previous, segment.start + model.least), stop - model.least

        def examine() -> Outcome:
            best = self.locate(segment, first, last, stop)
            distances = tf.cond(
                tf.equal(best.split, previous),
                lambda: self.modified_distances(segment, best.split, stop),
                lambda: tf.zeros_like(nu),
            )
            count = k + tf.cast(tf.reduce_all(distances > nu), tf.int32)  # Equation 4
            declared = count > tf.cast(given.k_max, tf.int32)
            verdict = Verdict(declared, tf.reduce_min(distances), stop - first, best.evaluations)
            return Candidate(best.split, count), verdict, model.refit(segment, best.split, stop)

        started = stop - 1 - segment.start >= tf.cast(given.t_ini, tf.int32)
        return tf.cond(
            started & (first <= last), examine, lambda: (saved, Verdict.none(), segment.memory)
        )

    def location_metric(
        self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Equation 1: the sum of the two sides' log likelihoods, each averaged over its values."""
        starts = tf.concat([tf.fill(splits.shape, segment.start), splits], 0)
        stops = tf.concat([splits, tf.fill(splits.shape, stop)], 0)
        value, _, count = self.model.log_likelihood(segment, starts, stops)
        averages = tf.where(count > 0, value / count, tf.constant(-math.inf, tf.float64))
        return tf.reduce_sum(tf.reshape(averages, [2, -1]), 0)

    def locate(
        self, segment: OpenSegment, first: tf.Tensor, last: tf.Tensor, stop: tf.Tensor
    ) -> Best:
        """Equation 2, by ternary search from `first` to `last`."""

        def metric(splits: tf.Tensor) -> tf.Tensor:
            return self.location_metric(segment, splits, stop)

        saved = Best(first, metric(first[None])[0], first, last + 1, tf.constant(1))
        return ternary_search(metric, saved)

    def modified_distances(
        self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """Equation 3 to the power 2 / n, for the rows up to and with `split`, and for the rest."""
        squares = self.model.distances(segment, split + 1, stop)
        sizes = tf.cast(tf.stack([split + 1 - segment.start, stop - split - 1]), tf.float64)
        return tf.maximum(squares, 0.0) ** (1 / tf.maximum(sizes, 1.0))
