"""Finding the best split with few evaluations."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .runtime import tf

Score = Callable[[tf.Tensor], tf.Tensor]
"""Splits [probes] -> their scores [probes]."""


class Best(NamedTuple):
    """The best split so far, and the splits left to try: those between `low` and `high`."""

    split: tf.Tensor
    score: tf.Tensor
    low: tf.Tensor
    high: tf.Tensor
    evaluations: tf.Tensor


def bracket(score: Score, saved: tf.Tensor, first: tf.Tensor, last: tf.Tensor, reach: int) -> Best:
    """The best of a few probes, with its neighbours among them as the bounds of a finer search.

    The probes are the saved candidate, and 0, 1, 2, 4, ... `reach` steps back from `last`.
    Noise gives the score many peaks, so a ternary search alone would climb any of them.
    """
    steps_back = [0, *(2**power for power in range(reach.bit_length()))]
    probes = tf.clip_by_value(tf.concat([[saved], last - steps_back], 0), first, last)
    scores = score(probes)
    winner = tf.argmax(scores, output_type=tf.int32)
    split = tf.gather(probes, winner)
    return Best(
        split=split,
        score=tf.reduce_max(scores),
        low=tf.reduce_max(tf.where(probes < split, probes, first - 1)),
        high=tf.reduce_min(tf.where(probes > split, probes, last + 1)),
        evaluations=tf.size(probes),
    )


def ternary_search(score: Score, best: Best, least_score: tf.Tensor | float = -math.inf) -> Best:
    """The best split in the bracket, by dropping its worse third until none is left.

    A bracket whose best score is under `least_score` is not searched.
    """

    def unfinished(best: Best) -> tf.Tensor:
        return (best.high - best.low > 1) & (best.score >= least_score)

    def narrow(best: Best) -> tuple[Best]:
        third = tf.maximum((best.high - best.low) // 3, 1)
        probes = tf.stack([best.low + third, best.high - third])
        scores = score(probes)
        rising = scores[0] < scores[1]
        higher, winner = tf.reduce_max(scores), tf.where(rising, probes[1], probes[0])
        split = tf.where(higher > best.score, winner, best.split)
        low, high = tf.where(rising, probes[0], best.low), tf.where(rising, best.high, probes[1])
        return (Best(split, tf.maximum(higher, best.score), low, high, best.evaluations + 2),)

    return tf.while_loop(unfinished, narrow, (best,), parallel_iterations=1)[0]
