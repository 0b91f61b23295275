"""The compiled loop beside a plain one that tries every split, on a model of the mean alone."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import chi2

from mogpcpd.data.gaps import gap
from mogpcpd.engine.acceptance import Rule, chance_gain
from mogpcpd.engine.greedy import Greedy
from mogpcpd.engine.model import Model, chi_squared_bound
from mogpcpd.engine.runtime import tf
from mogpcpd.engine.stream import Stream
from mogpcpd.models.sums import observed, prefix_sums
from tests.mogpcpd.models.oracle import segment_of, table_of

WINDOW = 64
RULE = Rule(surprise=10, least_gain=1, least_step=0.1, multiple=2, min_steps=8, persistence=2)


@dataclass(frozen=True)
class Means(Model):
    """A whole model: rows that add, their gain, a threshold, and a memory."""

    window: int = WINDOW
    aspects: tuple = (("level", None),)

    def tabulate(self, rows):
        return prefix_sums(tf.stack(observed(rows[:, 0])[::-1], 1))

    def initial_memory(self):
        return tf.zeros([2], tf.float64)

    def absorb(self, segment, start):
        table = segment.table
        return segment.memory + tf.gather(table, start) - tf.gather(table, segment.start)

    def gains(self, segment, starts, splits, stop):
        first, middle, last = (tf.gather(segment.table, at) for at in (starts, splits, stop))
        older = tf.cast(starts == segment.start, tf.float64)[..., None] * segment.memory
        n_old, old = tf.unstack(middle - first + older, axis=1)
        n_new, new = tf.unstack(last - middle, axis=1)
        return ((new / n_new - old / n_old) ** 2 * n_old * n_new / (n_old + n_new))[:, None]

    def thresholds(self, surprise):
        return surprise[None]

    def explain(self, segment, split, stop):
        return tf.cast([[stop - split]], tf.float64)


def gain(old, new):
    return len(old) * len(new) / (len(old) + len(new)) * (new.mean() - old.mean()) ** 2


def batch_means_variance(side, in_window, block):
    """Of up to eight blocks, counted from the newest. The oldest takes all that is left."""
    count = min(in_window // block, 8)
    blocks = np.split(side, len(side) - block * np.arange(count - 1, 0, -1))
    return sum(len(own) * (own.mean() - side.mean()) ** 2 for own in blocks) / (count - 1)


def plain_gocpd(values):
    start, saved, streak = 0, 0, 0
    for stop in range(1, len(values) + 1):
        oldest = max(start, stop - WINDOW)
        splits = range(oldest + RULE.min_steps, stop)
        if not splits:
            continue
        split = max(splits, key=lambda at: gain(values[start:at], values[at:stop]))
        old, new, n_old, n_new = (
            values[start:split],
            values[split:stop],
            split - oldest,
            stop - split,
        )
        evidence = 0
        if n_new >= RULE.min_steps:
            block = min(n_old, n_new) // 4
            anyway = n_new * batch_means_variance(old, n_old, block)
            anyway += n_old * batch_means_variance(new, n_new, block)
            bar = RULE.least_step * n_old * n_new + RULE.multiple * anyway
            evidence = gain(old, new) / (RULE.least_gain + bar / (n_old + n_new)) / RULE.surprise
        streak = (evidence > 1) * (1 + streak * (abs(split - saved) <= 1))
        saved = split
        if streak >= RULE.persistence:
            yield split, stop - 1, pytest.approx(evidence), stop - split
            start, streak = split, 0


def run(*chunks):
    stream = Stream(Greedy(Means()), RULE, 1, 0, "/device:CPU:0")
    findings = [finding for chunk in chunks for finding in stream.feed(chunk)]
    return [(f.first_index, f.declared_index, f.score, f.shares[0, 0]) for f in findings]


@pytest.mark.parametrize("seed", range(4))
def test_the_loop_declares_what_the_plain_one_does(seed):
    random = np.random.default_rng(seed)
    values = np.repeat(np.arange(12) % 2 * 5.0, random.integers(30, 400, 12))
    values += random.normal(size=len(values))
    found = run(values[:, None])
    assert len(found) == 11
    assert found == list(plain_gocpd(values))


def test_a_gap_of_any_length_only_shifts_what_follows():
    before, after = np.random.default_rng(0).normal([[[0]], [[5]]], size=(2, 100, 1))
    ((index, declared, *rest),) = run(before, after)
    for hole in (np.full((1000, 1), np.nan), gap(10**15, 1)):
        assert run(before, hole, after) == [(index + len(hole), declared + len(hole), *rest)]


@pytest.mark.parametrize("rho", [0, 0.6])
def test_the_chance_gain_is_the_long_run_variance(rho):
    noise = np.random.default_rng(0).normal(size=100 * 400)
    values = np.convolve(noise, rho ** np.arange(50))[: len(noise), None]
    model = Means()
    table = table_of(model, values)
    runs = [segment_of(model, table, start) for start in range(0, len(values), 400)]
    gains = [chance_gain(model, run, run.start, run.start + 400, tf.constant(50)) for run in runs]
    assert np.mean(gains) == pytest.approx(1 / (1 - rho) ** 2, rel=0.15)


@pytest.mark.parametrize("freedom", [1, 5, 200])
def test_the_threshold_bounds_the_tail_of_chi_squared_within_a_factor_of_two(freedom):
    exact = chi2.isf(np.exp(-12), freedom) / freedom
    assert exact < chi_squared_bound(np.array(freedom), tf.constant(12, tf.float64)) < 2 * exact
