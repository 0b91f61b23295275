"""The default method: one step of GOCPD."""

from dataclasses import dataclass

from ..evidence.base import Evidence
from ..models.base import Table
from .acceptance import agreement
from .method import Aspect, Verdict, Watch
from .runtime import tf
from .search import bracket, ternary_search


@dataclass(frozen=True)
class Greedy:
    """Options: `threshold`, `min_steps`, `persistence` and `agreement`."""

    model: Evidence

    @property
    def lag(self) -> int:
        return self.model.lag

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
        model, (start, saved, streak, memory) = self.model, watch
        least = tf.cast(options["min_steps"], tf.int32)
        first, last = start + least, stop - least

        def score(splits: tf.Tensor) -> tf.Tensor:
            return model.weigh(table, memory, start, splits, stop)

        def wait() -> tuple[Watch, Verdict]:
            return watch, Verdict(tf.constant(False), saved, tf.zeros((), tf.float64), 0, 0)

        def examine() -> tuple[Watch, Verdict]:
            best = bracket(score, saved, first, last, model.window // 2)
            interval = best.high - best.low - 1
            best = ternary_search(score, best, worth=options["threshold"] / 2)
            # A strong change that is still too young pins the candidate to `last`.
            strong = (best.score > options["threshold"]) & (best.split < last)
            passed = tf.cond(strong, lambda: stands(best.split), lambda: tf.constant(False))
            stayed = tf.abs(best.split - saved) <= 1
            count = tf.where(passed, tf.where(stayed, streak + 1, 1), 0)
            declared = passed & (count >= tf.cast(options["persistence"], tf.int32))
            learnt = model.remember(table, memory, start, best.split, stop)
            after = Watch(
                start=tf.where(declared, best.split, start),
                candidate=best.split,
                streak=tf.where(declared, 0, count),
                memory=tf.where(declared, model.initial_memory(), learnt),
            )
            return after, Verdict(declared, best.split, best.score, interval, best.evaluations)

        def stands(split: tf.Tensor) -> tf.Tensor:
            leanings = model.leanings(table, memory, start, split, stop)
            return agreement(leanings, start, split, stop) >= options["agreement"]

        return tf.cond(first <= last, examine, wait)
