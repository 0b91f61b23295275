"""What the score is given each second: the last 16 seconds of the channels that rose most."""

from typing import NamedTuple

import numpy as np

from . import measures as m
from .ages import Age
from .bands import NAMES as BANDS

LONG, SHORT = 16, 6
"""Seconds. The short span answers soon after an onset, and the long one outlasts artefacts."""
MANY = 8
"""Among this many channels, what one alone shows is that electrode's own fault."""
MOST_LEADERS = 3
LARGEST = 8
"""No feature counts for more than this, so that one wild value cannot decide."""
LEAST_RESHAPED = 0.1
"""The least standard deviation of the bands' rises, over their mean or else over 2. A change of
gain or contact moves all the bands alike."""

_BY_BAND = ("recent rise", "lasting rise", "unusual rise", "shape", "uneven")
_RECENT = {"ridge": m.RIDGE, "peak": m.PEAK, "transient": m.TRANSIENT}
_LASTING = ("peak", "pitch", "alpha", "jump", "ridge", "long ridge", "transient", "entropy")
NAMES = (
    *(f"{name} {band}" for name in _BY_BAND for band in BANDS),
    *_LASTING,
    "in phase",
    *(f"recent {name}" for name in _RECENT),
    *("recent uneven", "drift", "growth", "bursts", "locked", "recent locked"),
)


class Leaders(NamedTuple):
    """Each field is [second, rank]."""

    channels: np.ndarray
    shares: np.ndarray
    """Of each in the features. They add up to 1, or to 0 where no channel is alive."""


def describe(measures: np.ndarray, age: Age) -> tuple[np.ndarray, Leaders]:
    """Features [second, feature] of measures that begin `LONG - 1` seconds earlier.

    They are NaN where no channel is alive, or the spectrum has kept its shape.
    """
    spans = np.arange(len(measures) + 1 - LONG)[:, None] + np.arange(LONG)
    leaders = _leaders(measures[..., m.RISE], spans, age)
    chosen = measures[spans.T[..., None], leaders.channels]
    if (missing := np.isnan(chosen)).any():
        # A missing second is taken to be like the others, except that it shows no rise.
        usual = np.where(missing, 0, chosen).sum(0) / np.maximum(LONG - missing.sum(0), 1)
        usual[..., m.RISE] = 0
        chosen = np.where(missing, usual, chosen)
    features = np.einsum("slf,sl->sf", _summarize(chosen, age), leaders.shares)
    # The 1 Hz band is a single bin, and too noisy to tell a shape by.
    rises = np.einsum("tslb,sl->sb", chosen[..., 1 : m.RISE.stop], leaders.shares) / LONG
    features[rises.std(1) < LEAST_RESHAPED * np.maximum(rises.mean(1), 2)] = np.nan
    return np.clip(features, -LARGEST, LARGEST), leaders


def _leaders(rises: np.ndarray, spans: np.ndarray, age: Age) -> Leaders:
    """The channels whose ictal bands rose most, beyond what movement and muscle would explain."""
    seen = np.isfinite(rises[..., 0])
    counts = seen[spans.T].sum(0)
    rises = np.clip(np.where(seen[..., None], rises, 0), -3, LARGEST).transpose(2, 0, 1).copy()
    means = sum(rises[:, first : first + len(spans)] for first in range(LONG)) / np.maximum(
        counts, 1
    )
    others = means[-1] if age.ictal.start == 0 else (means[0] + means[-1]) / 2
    alive = counts >= SHORT
    lead = np.where(alive, means[age.ictal].max(0) - others / 2, -np.inf)
    order = np.argsort(-lead, 1, kind="stable")[:, :MOST_LEADERS]
    n_alive, ranks = alive.sum(1, keepdims=True), np.arange(order.shape[1])
    first = (n_alive >= MANY) & (not age.lone)
    count = np.clip((n_alive + 2) // 4, 1 + first, MOST_LEADERS - 2 * age.lone)
    counted = (ranks >= first) & (ranks < np.minimum(count, n_alive))
    shares = counted / np.maximum(counted.sum(1, keepdims=True), 1)
    return Leaders(order, shares.astype(np.float32))


def _summarize(spans: np.ndarray, age: Age) -> np.ndarray:
    """[LONG, ..., measure] -> [..., feature], in the order of `NAMES`."""
    whole, recent = spans.mean(0), spans[-SHORT:].mean(0)
    # Low quantiles: an artefact is loud for a moment only.
    rises = np.sort(spans[..., m.RISE], 0)
    level, pitch, half = spans[..., age.ictal].mean(-1), spans[..., m.PITCH], LONG // 2
    single = [
        recent[..., m.UNEVEN].mean(-1),
        np.minimum(np.abs(pitch[half:].mean(0) - pitch[:half].mean(0)), np.log(2)),
        level[half:].mean(0) - level[:half].mean(0),
        level.std(0),
        *(np.hypot(own[..., m.IN_PHASE], own[..., m.QUADRATURE]) for own in (whole, recent)),
    ]
    parts = [
        np.sort(spans[-SHORT:, ..., m.RISE], 0)[1],
        rises[LONG // 5],
        rises[LONG // 4] - whole[..., m.SPREAD],
        whole[..., m.SHAPE.start : m.QUADRATURE],
        recent[..., list(_RECENT.values())],
        np.stack(single, -1),
    ]
    return np.concatenate(parts, -1)
