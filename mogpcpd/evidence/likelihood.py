"""The default method's evidence from any segment model: the gain in likelihood of a split."""

import math
from dataclasses import dataclass
from typing import Any

from mogpcpd.engine.acceptance import Views, by_parts
from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf
from mogpcpd.models.base import SegmentModel, Table
from mogpcpd.models.choice import choose_model

from .significance import surprise
from .sums import window_rows

# A gain that owes to a poor model varies as that of this many parameters, however many there are.
MISFIT_FREEDOM = 6.0
# Evidence below this is far from any threshold, and not worth correcting.
NEGLIGIBLE = 5.0


@dataclass(frozen=True)
class LikelihoodEvidence:
    model: SegmentModel
    lag: int = 0

    @property
    def block(self) -> int:
        return self.model.block

    @property
    def window(self) -> int:
        return self.model.window

    @property
    def compilable(self) -> bool:
        return self.model.compilable

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        return self.model.aspects

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        return self.model.summarize(samples)

    def tabulate(self, rows: tf.Tensor) -> Table:
        return self.model.tabulate(rows)

    def initial_memory(self) -> tf.Tensor:
        return self.model.initial_memory()

    def remember(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return self.model.remember(table, memory, start, split, stop)

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        return self.model.explain(table, memory, start, split, stop)

    def threshold(self, interval: float) -> float:
        return math.log(interval) + 1

    def weigh(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        starts, stops = tf.fill(splits.shape, start), tf.fill(splits.shape, stop)
        left, right, whole = self._fit(
            table, memory, [starts, splits, start], [splits, stops, stop]
        )
        gain, freedom = tf.unstack(self._gain(left, right, whole), 2)
        nominal = surprise(gain, freedom)
        if not self.model.any_run:
            return nominal

        def discounted() -> tf.Tensor:
            best = tf.argmax(nominal, output_type=tf.int32)
            split = tf.gather(splits, best)
            edges = tf.stack([start, (start + split) // 2, split, (split + stop) // 2, stop])
            (quarters,) = self._fit(table, memory, [edges[:-1]], [edges[1:]])
            sides = tf.stack([tf.gather(side, best, axis=1) for side in (left, right)], 1)
            inner = tf.reduce_sum(self._gain(quarters[:, ::2], quarters[:, 1::2], sides), 1)
            return tf.minimum(nominal, _against_misfit(gain, freedom, *tf.unstack(inner, 2)))

        return tf.cond(tf.reduce_max(nominal) > NEGLIGIBLE, discounted, lambda: nominal)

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
        leanings = window_rows(self.leanings(table, memory, start, split, stop), start, self.window)
        if self.block == 1:
            leanings = by_parts(leanings, split - start, stop - split)
        return Views(score[None, None], leanings[None, None])

    def leanings(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        sides = tf.stack([start, split]), tf.stack([split, stop])
        old, new = tf.unstack(self.model.log_densities(table, memory, *sides), 2)
        # Log densities have a long lower tail, which would drag the means away from the rows.
        return tf.asinh(new - old)

    def _fit(
        self, table: Table, memory: tf.Tensor, starts: list[tf.Tensor], stops: list[tf.Tensor]
    ) -> list[tf.Tensor]:
        """Likelihood and optimism [2, probes] for each list entry, all from one call."""
        starts, stops = ([tf.reshape(x, [-1]) for x in bounds] for bounds in (starts, stops))
        fits = self.model.log_likelihood(table, memory, tf.concat(starts, 0), tf.concat(stops, 0))
        return tf.split(tf.stack(fits[:2]), [bound.shape[0] for bound in starts], axis=1)

    def _gain(self, left: tf.Tensor, right: tf.Tensor, whole: tf.Tensor) -> tf.Tensor:
        """The gain and its degrees of freedom, [2, probes].

        Short segments gain more by chance than chi-squared says. Bartlett's correction scales
        the gain so that its mean is right.
        """
        gain, expected = tf.unstack(left + right - whole, 2)
        freedom = tf.clip_by_value(2 * expected, 0.0, self.model.n_parameters)
        gain *= tf.math.divide_no_nan(freedom, 2 * expected)
        return tf.stack([gain, freedom])


def _against_misfit(
    gain: tf.Tensor, freedom: tf.Tensor, inner_gain: tf.Tensor, inner_freedom: tf.Tensor
) -> tf.Tensor:
    """The evidence of a gain, given what cutting each side in half gains too.

    Real signals drift within a segment. What the halves gain beyond chance is taken as a second
    part of the null distribution, and the two are matched by one gamma (Satterthwaite).
    """
    beyond_chance = inner_gain - inner_freedom / 2 - 2 * tf.sqrt(inner_freedom / 2)
    excess = tf.math.divide_no_nan(2 * tf.maximum(beyond_chance, 0.0), inner_freedom)
    scale = (1 + excess**2 * freedom / MISFIT_FREEDOM + excess) / (1 + excess)
    return surprise(gain / scale, freedom * (1 + excess) / scale)


def evidence_for_kernel(kernel: Any, **source: Any) -> LikelihoodEvidence:
    """Takes the arguments of `choose_model`."""
    return LikelihoodEvidence(choose_model(kernel, coarse=True, **source))
