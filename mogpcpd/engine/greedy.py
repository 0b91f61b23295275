"""The default method: one step of GOCPD."""

from dataclasses import dataclass

from .acceptance import Rule, evidence, strength
from .method import Candidate, Outcome, Verdict
from .model import Model, OpenSegment
from .runtime import tf
from .search import bracket, ternary_search


@dataclass(frozen=True)
class Greedy:
    model: Model

    def step(self, segment: OpenSegment, saved: Candidate, stop: tf.Tensor, rule: Rule) -> Outcome:
        """Find the best split, test it once it is old enough, and declare it if it persists."""
        model, min_steps = self.model, tf.cast(rule.min_steps, tf.int32)
        first = tf.maximum(segment.start + min_steps, stop - model.reach)
        last = stop - tf.minimum(model.least, min_steps)

        def score(splits: tf.Tensor) -> tf.Tensor:
            """The most evidence that each split can have: under 1 it cannot pass."""
            gains = model.gains(segment, segment.start, splits, stop)
            return strength(model, rule, gains) / rule.least_gain

        def examine() -> Outcome:
            probed = bracket(score, saved.split, first, last, model.reach // 2)
            best = ternary_search(score, probed, worth=0.5)
            # A strong change that is still too young pins the candidate to `last`.
            ripe = (best.split <= stop - min_steps) & (best.split < last)
            found = tf.cond(
                ripe & (best.score > 1),
                lambda: evidence(model, rule, segment, best.split, stop),
                lambda: tf.zeros((), tf.float64),
            )
            stayed = tf.abs(best.split - saved.split) <= 1
            streak = tf.where(found > 1, tf.where(stayed, saved.streak + 1, 1), 0)
            declared = streak >= tf.cast(rule.persistence, tf.int32)
            verdict = Verdict(declared, found, probed.high - probed.low - 1, best.evaluations)
            return Candidate(best.split, streak), verdict, model.refit(segment, best.split, stop)

        return tf.cond(first <= last, examine, lambda: (saved, Verdict.none(), segment.memory))
