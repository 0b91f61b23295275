"""The compiled loop beside a plain one that tries every split, on a model of the mean alone."""

from dataclasses import dataclass

import numpy as np
import pytest

from mogpcpd.engine.acceptance import Views
from mogpcpd.engine.greedy import Greedy
from mogpcpd.engine.runtime import tf
from mogpcpd.engine.stream import Stream
from mogpcpd.evidence.base import ClosedForm
from mogpcpd.evidence.sums import observed, prefix_sums, window_rows

WINDOW, LEAST, THRESHOLD, PERSISTENCE, AGREEMENT = 64, 8, 20, 2, 0.8


@dataclass(frozen=True)
class Means(ClosedForm):
    block, window, lag, aspects = 1, WINDOW, 0, (("level", None),)

    def summarize(self, samples):
        return samples

    def tabulate(self, rows):
        return rows[:, 0], prefix_sums(observed(rows[:, 0])[0])

    def step_size(self, table, start, splits, stop):
        first, middle, last = (tf.gather(table[1], at) for at in (start, splits, stop))
        old, new = tf.cast(splits - start, tf.float64), tf.cast(stop - splits, tf.float64)
        return (last - middle) / new - (middle - first) / old, old * new / (old + new)

    def weigh(self, table, memory, start, splits, stop):
        step, size = self.step_size(table, start, splits, stop)
        return size * step**2 / 2

    def views(self, table, memory, start, split, stop, score, threshold):
        leanings = (
            window_rows(table[0], start, WINDOW) * self.step_size(table, start, split, stop)[0]
        )
        return Views(score[None, None], leanings[None, None])

    def explain(self, table, memory, start, split, stop):
        return tf.cast([[stop - split]], tf.float64)


def plain_gocpd(values):
    start, saved, streak = 0, 0, 0
    for stop in range(1, len(values) + 1):
        start = max(start, stop - WINDOW)
        sides = {s: (values[start:s], values[s:stop]) for s in range(start + LEAST, stop)}
        if not sides:
            continue
        gains = {
            s: len(old) * len(new) / (stop - start) * (new.mean() - old.mean()) ** 2 / 2
            for s, (old, new) in sides.items()
        }
        split = max(gains, key=gains.get)
        old, new = sides[split]
        middle, sign = (old.mean() + new.mean()) / 2, np.sign(new.mean() - old.mean())
        share = min(np.mean(sign * (old - middle) < 0), np.mean(sign * (new - middle) > 0))
        passed = gains[split] > THRESHOLD and len(new) >= LEAST and share >= AGREEMENT
        streak = passed * (1 + streak * (abs(split - saved) <= 1))
        saved = split
        if streak >= PERSISTENCE:
            yield split, stop - 1, pytest.approx(gains[split]), stop - split
            start, streak = split, 0


@pytest.mark.parametrize("seed", range(4))
def test_the_loop_declares_what_the_plain_one_does(seed):
    random = np.random.default_rng(seed)
    values = np.repeat(np.arange(12) % 2 * 5.0, random.integers(30, 150, 12))
    values += random.normal(size=len(values))
    options = {
        "threshold": THRESHOLD,
        "min_steps": LEAST,
        "youngest": 1,
        "worth": 0,
        "persistence": PERSISTENCE,
        "agreement": AGREEMENT,
    }
    findings = Stream(Greedy(Means()), options, 1, 0, "/device:CPU:0").feed(values[:, None])
    found = [(f.first_index, f.declared_index, f.score, f.shares[0, 0]) for f in findings]
    assert len(found) == 11
    assert found == list(plain_gocpd(values))
