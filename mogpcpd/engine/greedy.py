"""The default method: one step of GOCPD."""

from dataclasses import dataclass

from mogpcpd.evidence.base import Evidence
from mogpcpd.models.base import Table

from .acceptance import accepted_evidence
from .method import Aspect, Verdict, Watch
from .runtime import tf
from .search import bracket, ternary_search


@dataclass(frozen=True)
class Greedy:
    """Options: `threshold`, `min_steps`, `youngest`, `worth`, `persistence` and `agreement`.

    The search goes up to `youngest` rows before the newest, and a candidate must be `min_steps`
    old. One whose score is below `worth` is neither sharpened nor tested.
    """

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
        least, youngest, persistence = (
            tf.cast(options[name], tf.int32) for name in ("min_steps", "youngest", "persistence")
        )
        first, last = start + least, stop - youngest
        nothing = tf.zeros((), tf.float64)

        def score(splits: tf.Tensor) -> tf.Tensor:
            return model.weigh(table, memory, start, splits, stop)

        def test(split: tf.Tensor, score: tf.Tensor) -> tf.Tensor:
            views = model.views(table, memory, start, split, stop, score, options["threshold"])
            return accepted_evidence(views, split - start, stop - split, options["agreement"])

        def wait() -> tuple[Watch, Verdict]:
            return watch, Verdict(tf.constant(False), saved, nothing, 0, 0)

        def examine() -> tuple[Watch, Verdict]:
            best = bracket(score, saved, first, last, model.window // 2)
            interval = best.high - best.low - 1
            best = ternary_search(score, best, options["worth"])
            # A strong change that is still too young pins the candidate to `last`.
            ripe = (best.split <= stop - least) & (best.split < last)
            ripe &= best.score >= options["worth"]
            evidence = tf.cond(ripe, lambda: test(best.split, best.score), lambda: nothing)
            stayed = tf.abs(best.split - saved) <= 1
            count = tf.where(evidence > options["threshold"], tf.where(stayed, streak + 1, 1), 0)
            declared = count >= persistence
            learnt = model.remember(table, memory, start, best.split, stop)
            after = Watch(
                start=tf.where(declared, best.split, start),
                candidate=best.split,
                streak=tf.where(declared, 0, count),
                memory=tf.where(declared, model.initial_memory(), learnt),
            )
            return after, Verdict(declared, best.split, evidence, interval, best.evaluations)

        return tf.cond(first <= last, examine, wait)
