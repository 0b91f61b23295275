"""The sums of any run of a series' rows, with those that have left the window."""

import math
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.model import OpenSegment
from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import observed, shifted

from . import level, means
from .features import Basics, widths
from .parts import sizes


class Table(NamedTuple):
    level: level.Table
    means: tf.Tensor
    periods: tf.Tensor
    """[rows, channel]"""
    whitening: tf.Tensor
    """[rows, channel, 1 + contrast], as `contrasts.whitening` gives it."""


class Memory(NamedTuple):
    """The sums of the rows that have left the window, and the origin that they count from."""

    level: tf.Tensor
    means: tf.Tensor
    origin: tf.Tensor
    start: tf.Tensor
    """The row after them. It tells how far the page has turned since."""


class Sides(NamedTuple):
    """The sums [probes, field, column] before the splits, and those from the splits on."""

    level: tuple[tf.Tensor, tf.Tensor]
    means: tuple[tf.Tensor, tf.Tensor]


def tabulate(rows: tf.Tensor, n_channels: int) -> Table:
    """Row i of the table is of block i, although the page has it one row later."""
    own, whitening, features = tf.split(shifted(rows, -1, np.nan), [*widths(n_channels), -1], 1)
    basics = Basics(*tf.split(own, len(Basics._fields), 1))
    shape = rows.shape[0], n_channels, 1 + sizes(n_channels).contrast
    return Table(
        level=level.tabulate(basics),
        means=means.tabulate(features),
        periods=observed(basics.period)[0],
        whitening=tf.reshape(observed(whitening)[0], shape),
    )


def sides(segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor) -> Sides:
    """The sums on both sides of each split. A side from `segment.start` includes the memory."""
    whole = tf.cast(starts == segment.start, tf.float64)[..., None, None]

    def split(sums: tf.Tensor, older: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        first, middle, last = (tf.gather(sums, at) for at in (starts, splits, stop))
        return middle - first + whole * older, last - middle

    table, memory = segment.table, recall(segment)
    return Sides(split(table.level.sums, memory.level), split(table.means, memory.means))


def newest(rows: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
    return tf.gather(rows, tf.maximum(stop - 1, 0))


def empty_memory(n_channels: int) -> tf.Tensor:
    return tf.zeros([sum(map(math.prod, _memory_shapes(n_channels)))], tf.float64)


def recall(segment: OpenSegment) -> Memory:
    shapes = _memory_shapes(segment.table.periods.shape[1])
    fields = tf.split(segment.memory, list(map(math.prod, shapes)))
    return Memory(*map(tf.reshape, fields, shapes))


def absorb(segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
    """The memory with the rows up to `start`, counted from this page's origin and first row."""
    table, memory = segment.table, recall(segment)
    turned = tf.cast(segment.start, tf.float64) - memory.start
    levels = level.shift(memory.level, memory.origin - table.level.origin, turned)
    sums = [
        older + (tf.gather(sums, start) - tf.gather(sums, segment.start))
        for older, sums in ((levels, table.level.sums), (memory.means, table.means))
    ]
    fields = [*sums, table.level.origin, tf.cast(start, tf.float64)]
    return tf.concat([tf.reshape(field, [-1]) for field in fields], 0)


def _memory_shapes(n_channels: int) -> list[tuple[int, ...]]:
    n_sums, n_features = len(level.Sums._fields), sum(sizes(n_channels)[-3:])
    return [(n_sums, n_channels), (len(means.Sums._fields), n_features), (n_channels,), ()]
