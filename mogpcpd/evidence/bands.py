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

from mogpcpd.engine.acceptance import Views
from mogpcpd.engine.method import Aspect
from mogpcpd.engine.runtime import tf

from . import discounts, frames
from .base import ClosedForm
from .frames import Contrast, Table
from .pairs import membership
from .significance import surprise
from .spectra import Spectra

# The search's score: each family's mean gain, plus this share of its best group's.
FOCUS = 0.25
# A level's least variance: a share of the segment's activity, and a multiple of its squared moves.
SWAY, WANDER = 0.05, 2.5
# However many features a family has, they count as fewer than this many independent ones.
MOST_FREEDOM = 100


class Family(NamedTuple):
    """Features of one kind, as [groups, members]. A group is a channel or a pair."""

    kind: str
    groups: int
    variances: np.ndarray
    """Of each member from frame to frame, under a stationary Gaussian process; 0 if unknown."""

    @property
    def size(self) -> int:
        return self.groups * len(self.variances)


@dataclass(frozen=True)
class BandEvidence(ClosedForm):
    spectra: Spectra
    window: int
    moving: bool
    """For motion, where an offset is posture. In EEG it is drift, as are slow trends in power."""
    wariness: float
    """What divides the evidence when the recent past is unlike a stationary Gaussian process."""
    # Only `summarize` depends on it, so that all sampling rates share one compiled loop.
    block: int = field(compare=False)
    lag: int = 0

    @property
    def overlap(self) -> int:
        return self.spectra.blocks - 1

    @cached_property
    def families(self) -> list[Family]:
        n_channels = self.spectra.n_channels
        families = [
            Family("power", n_channels, self.spectra.power_variances),
            Family("coupling", membership(n_channels).shape[1], self.spectra.coherence_variances),
            Family("level", n_channels * self.moving, np.zeros(1)),
        ]
        return [family for family in families if family.groups]

    @cached_property
    def expected(self) -> np.ndarray:
        """The families' variances, [features]."""
        return np.concatenate([np.tile(f.variances, f.groups) for f in self.families])

    @property
    def aspects(self) -> tuple[Aspect, ...]:
        frame = self.block * self.spectra.blocks
        edges = [(edge - 0.5) / frame for edge in self.spectra.edges]
        others = ((family.kind, None) for family in self.families[1:])
        return (*(("power", band) for band in pairwise(edges)), *others)

    def threshold(self, interval: float) -> float:
        """Lines fitted to the rates that `experiments.calibration` measures."""
        slope, offset = (1.58, 2.8) if self.moving else (1.35, 0.0)
        # One channel has no coupling to add chance evidence.
        return (slope * math.log(interval) + offset) * (0.78 if self.spectra.n_channels == 1 else 1)

    def summarize(self, samples: tf.Tensor) -> tf.Tensor:
        parts = self.spectra.measure(samples, self.block)[: 4 if self.moving else 2]
        return tf.concat(
            [tf.reshape(p, [-1, p.shape[1:].num_elements()]) for p in parts if p.shape[1]], 1
        )

    def tabulate(self, rows: tf.Tensor) -> Table:
        return frames.tabulate(rows[:, : self.expected.size], rows[:, self.expected.size :])

    def weigh(
        self, table: Table, memory: tf.Tensor, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        gains = self._by_family(self._contrast(table, start, splits, stop).gains)
        groups = [tf.reduce_mean(part, -1) for part in gains]
        return sum(tf.reduce_mean(part, -1) + FOCUS * tf.reduce_max(part, -1) for part in groups)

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
        """Two views a family: all of it, and the one group that gains most."""
        contrast = Contrast(*(part[0] for part in self._contrast(table, start, split[None], stop)))
        masks = self._masks(contrast.gains)
        gain, freedom = (tf.reduce_sum(masks * x, 1) for x in (contrast.gains, contrast.counted))
        overall, strictness = self._unrest(table, masks, stop)

        def evidence(ties: tf.Tensor | float, drift: tf.Tensor | float) -> tf.Tensor:
            ties += freedom / MOST_FREEDOM
            nominal = tf.reshape(surprise(gain / ties / drift, freedom / ties), [-1, 2])
            choices = [[0, math.log(family.groups)] for family in self.families]
            return (nominal - choices) / (1 + (self.wariness - 1) * overall)

        def examined() -> tuple[tf.Tensor, tf.Tensor]:
            leanings, errors, seen = frames.project(
                table, contrast, masks, start, split, stop, self.window
            )
            ties = discounts.ties(errors, tf.reduce_sum(seen, 1), self.spectra.redundancy)
            drift = 1.0 if self.moving else discounts.drift(errors, self.spectra.blocks)
            return evidence(ties, drift), tf.reshape(leanings, [-1, 2, self.window])

        def blank() -> tuple[tf.Tensor, tf.Tensor]:
            return tf.zeros_like(most), tf.zeros([*most.shape, self.window], tf.float64)

        # The rows can only lower the evidence, and reading them is the dearest part of a step.
        most = tf.maximum(evidence(1.0, 1.0), 0.0)
        hopeful = tf.reduce_sum(tf.reduce_max(most, 1)) > threshold
        views = Views(*tf.cond(hopeful, examined, blank))
        return views._replace(strictness=tf.reshape(strictness, [-1, 2]))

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

    def _contrast(
        self, table: Table, start: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> Contrast:
        redundancy, n_channels = self.spectra.redundancy, self.spectra.n_channels
        if not self.moving:
            return frames.contrast(table, start, splits, stop, self.expected, redundancy)
        recent = tf.maximum(stop - self.window, 0)
        sway = SWAY * frames.mean(table.activity, start, stop)
        sway += WANDER * frames.mean(table.wander, recent, stop)
        least_spread = tf.concat([self.expected[:-n_channels], sway], 0)
        contrast = frames.contrast(table, start, splits, stop, least_spread, redundancy)
        lately = frames.mean(table.activity, recent, stop)
        lately += frames.variances(table, recent, stop)[0][-n_channels:]
        sides = (frames.mean(table.activity, *ends) for ends in ((start, splits), (splits, stop)))
        louder = tf.maximum(*(tf.reduce_sum(side, -1, keepdims=True) for side in sides))
        quiet = discounts.quiet(louder, tf.reduce_sum(lately))
        return contrast._replace(
            gains=tf.where(self.expected > 0, contrast.gains / quiet, contrast.gains)
        )

    def _unrest(
        self, table: Table, masks: tf.Tensor, stop: tf.Tensor
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """That of all the features, and for each view the larger of this and its own."""
        variances, counts = frames.variances(table, tf.maximum(stop - self.window, 0), stop)
        known = tf.cast((counts > 1.5) & (self.expected > 0), tf.float64)
        ratios = variances / np.maximum(self.expected, 1e-9)
        unrest = discounts.unrest(ratios, tf.concat([known[None], known * masks], 0))
        return unrest[0], tf.maximum(unrest[1:], unrest[0])

    def _by_family(self, features: tf.Tensor) -> list[tf.Tensor]:
        """[..., features] -> [..., groups, members] for each family."""
        parts = tf.split(features, [family.size for family in self.families], axis=-1)
        return [
            tf.reshape(part, [*part.shape[:-1], family.groups, -1])
            for part, family in zip(parts, self.families, strict=True)
        ]

    def _masks(self, gains: tf.Tensor) -> tf.Tensor:
        """[views, features]: 1 where the view holds the feature."""
        kinds = np.repeat(range(len(self.families)), [family.size for family in self.families])
        groups = np.concatenate([np.arange(f.size) // len(f.variances) for f in self.families])
        masks = []
        for number, part in enumerate(self._by_family(gains)):
            whole = tf.constant(kinds == number)
            masks += [whole, whole & tf.equal(groups, tf.argmax(tf.reduce_sum(part, -1)))]
        return tf.cast(tf.stack(masks), tf.float64)
