"""The `eeg` and `motion` presets: a band LMC whose B_q vary from frame to frame.

Real signals are not Gaussian over many frames, so each frame has its own log powers and
coherences, drawn from a Dirac process. A change is one in the mean of that process.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..engine.acceptance import Views
from ..engine.method import Aspect
from ..engine.runtime import tf
from .base import ClosedForm
from .pairs import membership
from .significance import surprise
from .spectra import FLAT, Spectra
from .sums import from_first, observed, prefix_sums

P = {k: tf.Variable(v, dtype=tf.float64) for k, v in dict(nu=3, clip=30, welch=.25, slack=1.3, ar=1, wc=1, wl=1, kappa=.25, lv=.05, lt=.01, over=1, pp=100, sc=1, floor=0).items()}

FLAT_DEPTH = 12.0
"""A flat frame counts as this far below the first that is not, in log power."""


class Family(NamedTuple):
    """Features of one kind, as [groups, members]. A group is a channel or a pair."""

    kind: str
    groups: int
    variances: np.ndarray
    """Of each member from frame to frame, under a stationary Gaussian process."""

    @property
    def size(self) -> int:
        return self.groups * len(self.variances)


class Table(NamedTuple):
    sums: tf.Tensor
    """Prefix sums [rows + 1, 3, features] of the count, the values and their squares."""
    values: tf.Tensor
    """[rows, features], 0 where missing."""
    seen: tf.Tensor
    motion: tf.Tensor
    """Prefix sums [rows + 1, channels] of the variance within a frame."""


class Contrast(NamedTuple):
    """Each is [probes, features]."""

    gains: tf.Tensor
    middle: tf.Tensor
    step: tf.Tensor
    spread: tf.Tensor
    counted: tf.Tensor
    """1 where both sides have a value."""


@dataclass(frozen=True)
class BandEvidence(ClosedForm):
    spectra: Spectra
    window: int
    levels: bool
    """Whether a channel's offset is signal, or drift."""
    # Only `summarize` depends on it, so that all sampling rates share one compiled loop.
    block: int = field(compare=False)
    lag: int = 0

    @property
    def overlap(self) -> int:
        return self.spectra.blocks - 1

    @cached_property
    def families(self) -> list[Family]:
        counts, n = self.spectra.counts, self.spectra.n_channels
        pooled = np.repeat(counts, 2) if self.spectra.phases else counts.sum(keepdims=True)
        trigamma = 1 / counts + 1 / (2 * counts**2) + 1 / (6 * counts**3)
        families = [
            Family("power", n, trigamma),
            Family("coupling", membership(n).shape[1], 0.9 / (2 * pooled - 0.5)),
            Family("level", n * self.levels, np.zeros(1)),
        ]
        return [family for family in families if family.groups]

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        frame = self.block * self.spectra.blocks
        edges = [(edge - 0.5) / frame for edge in self.spectra.edges]
        others = ((family.kind, None) for family in self.families[1:])
        return (*(("power", band) for band in pairwise(edges)), *others)

    def threshold(self, interval: float, min_steps: int) -> float:
        return math.log(interval)

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        parts = self.spectra.measure(samples, self.block)[: 4 if self.levels else 2]
        n_rows = tf.shape(parts[0])[0]
        return tf.concat([tf.reshape(part, [n_rows, part.shape[1:].num_elements()]) for part in parts], 1)

    def tabulate(self, rows: tf.Tensor) -> Table:
        n_features = sum(family.size for family in self.families)
        features, motion = rows[:, :n_features], rows[:, n_features:]
        depth = tf.constant(-FLAT_DEPTH, tf.float64)
        values, seen = observed(tf.where(features == FLAT, depth, from_first(features)))
        sums = prefix_sums(tf.stack([seen, values, values**2], 1))
        return Table(sums, values, seen, prefix_sums(observed(motion)[0]))

    def weigh(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        gains = self._by_family(self._contrast(table, start, splits, stop).gains)
        wts = {"power": 1.0, "coupling": P["wc"], "level": P["wl"]}
        groups = [tf.reduce_mean(part, -1) for part in gains]
        return sum(wts[f.kind] * (tf.reduce_mean(g, -1) + P["kappa"] * tf.reduce_max(g, -1)) for g, f in zip(groups, self.families))

    def views(
        self,
        table: Table,
        memory: tf.Tensor,
        start: tf.Tensor,
        split: tf.Tensor,
        stop: tf.Tensor,
        score: tf.Tensor,
    ) -> Views:
        gains, middle, step, spread, counted = (
            part[0] for part in self._contrast(table, start, split[None], stop)
        )
        masks = self._masks(gains)
        rows = tf.minimum(start + tf.range(self.window), table.values.shape[0] - 1)
        values, seen = tf.gather(table.values, rows), tf.gather(table.seen, rows)
        weights = masks * (step / spread)
        halves = tf.matmul(weights * (step / 2), seen, transpose_b=True)
        leanings = tf.matmul(weights, values - middle * seen, transpose_b=True) / halves
        place = start + tf.range(self.window)
        side = tf.where(place < split, -1.0, 1.0)
        errors, present = observed(tf.where(place < stop, leanings - tf.cast(side, tf.float64), np.nan))
        squares = tf.reduce_sum(errors**2, 1)
        n = tf.reduce_sum(present, 1)
        over = self.spectra.redundancy * P["over"]
        freedom = tf.reduce_sum(masks * counted, 1)
        distance = tf.reduce_sum(weights * step, 1)
        dof = tf.maximum(n / over - 2, 0.0)
        ties = tf.maximum((squares / over * distance / 4 + 2) / (dof + 2), 1.0) + freedom / P["pp"]
        k = self.spectra.blocks
        rho = tf.maximum(tf.math.divide_no_nan(tf.reduce_sum(errors[:, k:] * errors[:, :-k], 1), squares), 0.0)
        drift = 1 + P["ar"] * 2 * rho / (1 - tf.minimum(rho, 0.8))
        gain = tf.reduce_sum(masks * gains, 1)
        choices = np.ravel([(0, math.log(family.groups)) for family in self.families])
        evidence = surprise(gain / ties / drift, freedom / ties) - choices
        wts = {"power": 1.0, "coupling": P["sc"], "level": 1.0}
        evidence *= tf.stack([tf.cast(wts[f.kind], tf.float64) for f in self.families for _ in range(2)])
        return Views(tf.reshape(evidence, [-1, 2]), tf.reshape(leanings, [-1, 2, self.window]))

    def explain(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, split: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        gains = self._by_family(self._contrast(table, start, split[None], stop).gains[0])
        columns = []
        for family, part in zip(self.families, gains, strict=True):
            beyond_chance = tf.maximum(part - 0.5, 0.0)
            if family.kind == "coupling":
                pairs = membership(self.spectra.n_channels) * tf.reduce_sum(beyond_chance, -1)
                beyond_chance = tf.reduce_max(pairs, -1, keepdims=True)
            columns.append(beyond_chance)
        return tf.concat(columns, -1)

    def _by_family(self, features: tf.Tensor) -> list[tf.Tensor]:
        """[..., features] -> [..., groups, members] for each family."""
        parts = tf.split(features, [family.size for family in self.families], axis=-1)
        return [
            tf.reshape(part, [*part.shape[:-1], family.groups, -1])
            for part, family in zip(parts, self.families, strict=True)
        ]

    def _masks(self, gains: tf.Tensor) -> tf.Tensor:
        """[2 families, features]: each family whole, then its group that gains most."""
        kinds = np.repeat(range(len(self.families)), [family.size for family in self.families])
        groups = np.concatenate([np.repeat(range(f.groups), len(f.variances)) for f in self.families])
        masks = []
        for number, part in enumerate(self._by_family(gains)):
            whole = tf.constant(kinds == number)
            masks += [whole, whole & (groups == tf.argmax(tf.reduce_sum(part, -1)))]
        return tf.cast(tf.stack(masks), tf.float64)

    def _contrast(
        self, table: Table, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> Contrast:
        at_split, at_stop = tf.gather(table.sums, splits), tf.gather(table.sums, stop)
        n_old, sum_old, squares_old = tf.unstack(at_split - tf.gather(table.sums, start), axis=1)
        n_new, sum_new, squares_new = tf.unstack(at_stop - at_split, axis=1)
        counted = tf.cast(tf.minimum(n_old, n_new) > 0.5, tf.float64)
        n_old, n_new = tf.maximum(n_old, 1.0), tf.maximum(n_new, 1.0)
        old, new = sum_old / n_old, sum_new / n_new
        scatter = tf.maximum(squares_old - sum_old * old + squares_new - sum_new * new, 0.0)
        over = self.spectra.redundancy * P["over"]
        usual = self._usual(table, start, stop)
        freedom = tf.maximum((n_old + n_new) / over - 2, 0.0) + P["nu"]
        spread = (scatter / over + P["nu"] * usual) / freedom + 1e-12 * at_stop[2] + 1e-200
        spread = tf.maximum(spread, P["floor"] * usual)
        doubt = spread * (over / (n_old + over - 1) + over / (n_new + over - 1))
        doubt += P["welch"] * tf.maximum(spread - P["slack"] * usual, 0.0)
        step = (new - old) * counted
        gains = step**2 / (doubt + step**2 / (freedom * P["clip"])) / 2
        return Contrast(gains, (old + new) / 2, step, spread, counted)

    def _usual(self, table: Table, start: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        usual = tf.constant(np.concatenate([np.tile(f.variances, f.groups) for f in self.families]))
        if not self.levels:
            return usual
        n = self.spectra.n_channels

        def moments(first: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
            count, total, squares = tf.unstack((tf.gather(table.sums, stop) - tf.gather(table.sums, first))[:, -n:])
            count = tf.maximum(count, 1.0)
            within = (tf.gather(table.motion, stop) - tf.gather(table.motion, first)) / count
            return within, tf.maximum(squares / count - (total / count) ** 2, 0.0)

        within = moments(start)[0]
        lately = sum(moments(tf.maximum(stop - self.window, 0)))
        return tf.concat([usual[:-n], P["lv"] * within + P["lt"] * lately], 0)
