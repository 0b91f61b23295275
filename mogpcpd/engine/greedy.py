"""The default method: one step of GOCPD."""

from dataclasses import dataclass

from .acceptance import Rule, evidence, most_evidence
from .method import Candidate, Outcome, Verdict
from .model import Model, OpenSegment
from .runtime import tf
from .search import bracket, ternary_search

LONGEST_REST = 2
"""Steps that are skipped while no split is near passing. With five, some changes come late."""


@dataclass(frozen=True)
class Greedy:
    model: Model

    def step(self, segment: OpenSegment, saved: Candidate, stop: tf.Tensor, rule: Rule) -> Outcome:
        """Find the best split, test it once it is old enough, and declare it if it persists."""
        model, min_steps = self.model, tf.cast(rule.min_steps, tf.int32)
        first = tf.maximum(segment.start + min_steps, stop - model.reach)
        wait = tf.cast(tf.math.ceil(rule.patience * rule.min_steps), tf.int32)
        last = stop - tf.minimum(tf.cast(tf.math.ceil(rule.patience * model.least), tf.int32), wait)

        def score(splits: tf.Tensor) -> tf.Tensor:
            return most_evidence(model, rule, segment, splits, stop)

        def examine() -> Outcome:
            probed = bracket(score, saved.split, first, last, model.reach // 2)
            best = ternary_search(score, probed, least_score=tf.maximum(rule.rest, 0.5))
            # A strong change that is still too young pins the candidate to `last`.
            old_enough = (best.split <= stop - wait) & (best.split < last)
            found = tf.cond(
                old_enough & (best.score > 1),
                lambda: evidence(model, rule, segment, best.split, stop),
                lambda: tf.zeros((), tf.float64),
            )
            stayed = tf.abs(best.split - saved.split) <= 1
            streak = tf.where(found > 1, tf.where(stayed, tf.maximum(saved.streak, 0) + 1, 1), 0)
            declared = streak >= tf.cast(rule.persistence, tf.int32)
            verdict = Verdict(declared, found, probed.high - probed.low - 1, best.evaluations)
            # A change that begins within the rest must still be too young to declare.
            rest = tf.minimum(min_steps - 1, LONGEST_REST)
            streak = tf.where(best.score < rule.rest, -rest, streak)
            return Candidate(best.split, streak), verdict, model.refit(segment, best.split, stop)

        def skip() -> Outcome:
            streak = tf.where(saved.streak < 0, saved.streak + 1, saved.streak)
            return Candidate(saved.split, streak), Verdict.none(), segment.memory

        resting = (saved.streak < 0) & (rule.rest > 0)
        return tf.cond((first <= last) & ~resting, examine, skip)
