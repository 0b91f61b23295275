"""What the score is given each second: the last 16 seconds of the channels that rose most."""

import numpy as np

from . import measures as m
from .ages import Age
from .background import WHITE
from .bands import NAMES as BANDS

LONG, SHORT = 16, 6
"""Seconds. The short span answers soon after an onset, and the long one outlasts artefacts."""
MANY = 8
"""Among this many channels, what one alone shows is that electrode's own fault."""
MOST_LEADERS = 3
LARGEST = 8
"""No feature counts for more than this, so that one wild value cannot decide."""
LEAST_RISE = 0.7
"""The log power, 3 dB, that some band must gain over the long span for a second to be scored."""
LEAST_RESHAPED = 0.2, 0.3
"""A change of gain or contact moves all the bands alike. So the standard deviation of their rises
must be a tenth of their mean, within these limits."""
COME_TO_LIFE = 1.5
"""The log power that every band gains when a dead lead is connected."""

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
_SHAPE, _RECENT_RIDGE = NAMES.index(f"shape {BANDS[0]}"), NAMES.index("recent ridge")


def describe(measures: np.ndarray, age: Age) -> tuple[np.ndarray, np.ndarray]:
    """Features [second, feature] of measures that begin `LONG - 1` seconds earlier.

    They are NaN where nothing rose, the spectrum has kept its shape, or a dead lead comes to life.
    The channels that lead, [second, rank], come with them.
    """
    rises = np.moveaxis(measures[..., m.RISE], -1, 0)
    seen = np.isfinite(rises[0])
    means = _span_sums(np.where(seen, np.ascontiguousarray(rises), 0)) / LONG
    leaders, shares = _leaders(means, _span_sums(seen.view(np.int8)) >= SHORT, age)
    rise = np.einsum("bsl,sl->bs", means[:, np.arange(len(leaders))[:, None], leaders], shares)
    # The 1 Hz band is a single bin, and too noisy to tell a shape by.
    level = rise[1:].mean(0)
    reshaped = ((rise[1:] - level) ** 2).mean(0) >= (level / 10).clip(*LEAST_RESHAPED) ** 2
    features = np.full((len(leaders), len(NAMES)), np.nan, np.float32)
    if len(rows := np.flatnonzero(reshaped & (rise.max(0) > LEAST_RISE))):
        spans = measures[np.arange(LONG)[:, None, None] + rows[:, None], leaders[rows]]
        own = np.einsum("slf,sl->sf", _summarize(_filled(spans), age), shares[rows])
        own[_comes_to_life(own, rise[:, rows].T)] = np.nan
        features[rows] = np.clip(own, -LARGEST, LARGEST)
    return features, leaders


def _comes_to_life(features: np.ndarray, rise: np.ndarray) -> np.ndarray:
    """Whether a white background, an amplifier's, gave way to a falling spectrum with no rhythm.

    Leads are often connected after the recording has begun. The `rise` is [second, band].
    """
    shape = features[:, _SHAPE : _SHAPE + len(BANDS)]
    white = np.ptp((shape - rise)[:, 1:], axis=1) < WHITE
    everywhere = features[:, 1 : len(BANDS)].min(1) > COME_TO_LIFE
    return white & everywhere & (rise[:, 1] > rise[:, -1]) & (features[:, _RECENT_RIDGE] < 0.5)


def _span_sums(values: np.ndarray) -> np.ndarray:
    """Moving sums over `LONG` seconds of [..., second, channel]. `LONG` must be a power of two."""
    for step in (1 << power for power in range(LONG.bit_length() - 1)):
        values = values[..., step:, :] + values[..., :-step, :]
    return values


def _leaders(rises: np.ndarray, alive: np.ndarray, age: Age) -> tuple[np.ndarray, np.ndarray]:
    """The channels whose ictal bands rose most, beyond what movement and muscle would explain.

    The `rises` are [band, second, channel]. The channels and their shares are [second, rank].
    """
    others = rises[-1] if age.ictal.start == 0 else (rises[0] + rises[-1]) / 2
    lead = np.where(alive, rises[age.ictal].max(0) - others / 2, -np.inf)
    order = np.argsort(-lead, 1, kind="stable")[:, : 1 if age.lone else MOST_LEADERS]
    n_alive, ranks = alive.sum(1, keepdims=True), np.arange(order.shape[1])
    first = _first_rank(n_alive, age)
    counted = (ranks >= first) & (ranks < np.maximum((n_alive + 2) // 4, np.sign(n_alive) + first))
    return order, (counted / np.maximum(counted.sum(1, keepdims=True), 1)).astype(np.float32)


def _first_rank(n_alive: np.ndarray, age: Age) -> np.ndarray:
    """An adult's seizure shows on more than one of many electrodes, so the first is passed over."""
    if age.lone:
        return np.zeros_like(n_alive)
    return np.where(n_alive >= MANY, 1, 0)


def _filled(spans: np.ndarray) -> np.ndarray:
    """The spans with each missing second set to the mean of the others, and to no rise."""
    if not (missing := np.isnan(spans)).any():
        return spans
    usual = np.where(missing, 0, spans).sum(0) / np.maximum(LONG - missing.sum(0), 1)
    usual[..., m.RISE] = 0
    return np.where(missing, usual.astype(np.float32), spans)


def _summarize(spans: np.ndarray, age: Age) -> np.ndarray:
    """The features [..., feature] of spans [LONG, ..., measure], in the order of `NAMES`."""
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
