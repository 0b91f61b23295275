"""Where on the head an event began, and why it was marked."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from . import measures as m
from .bands import EDGES
from .bands import NAMES as BANDS
from .features import LEAST_RISE, SHORT
from .placing import FAINTEST
from .waveform.traces import RATE

DECIBELS = 10 / np.log(10)
OPENING = 5
"""The seconds after an onset that decide which channels lead."""
NAMED_WITHIN = 8
"""A leading channel is within this many decibels of the strongest, with two thirds of its rise."""
RHYTHM = 8
"""The most seconds in which a rhythm is measured."""
RHYTHMIC = 0.25
"""The autocorrelation at one period from which a rhythm counts as steady."""
_LONGEST_PERIOD = 5 * RATE // 2


def pattern_of(measures: np.ndarray, names: Sequence[str], bands: slice) -> dict[str, float]:
    """Each living channel's rise in decibels, in the one of `bands` that rose most.

    The measures [second, channel, measure] begin at the onset.
    """
    rises = measures[..., m.RISE][..., bands]
    seen = np.isfinite(rises[..., 0])
    # Seconds in which every channel is dead say nothing.
    opening = np.flatnonzero(seen.any(1))[:OPENING]
    counts = seen[opening].sum(0)
    means = np.nansum(rises[opening], 0, float) / np.maximum(counts, 1)[:, None]
    # A lead that goes flat does so with a step, which is a great rise for one second.
    living = 2 * counts > len(opening)
    rise = DECIBELS * means[:, np.sort(means * living[:, None], 0)[-2:].sum(0).argmax()]
    return {name: round(float(rise[at]), 1) for at, name in enumerate(names) if living[at]}


def leading(
    pattern: dict[str, float], presence: np.ndarray, names: Sequence[str], *, by_waveform: bool
) -> tuple[str, ...]:
    """The channels that rose nearly as far as any, the strongest first.

    With no clear rise, they are those on which discharges are at least half as likely as on any,
    by the log odds of `presence` [second, channel].
    """
    top = max(pattern.values(), default=0)
    if pattern and (top >= NAMED_WITHIN or not by_waveform):
        return _ranked(pattern, min(max(top - NAMED_WITHIN, 2 * top / 3), top))
    # The network takes some seconds to be sure.
    chances = np.nan_to_num(expit(presence[len(presence) // 2 :] - FAINTEST)).mean(0)
    living = {name: chances[at] for at, name in enumerate(names) if chances[at] > 0}
    return _ranked(living, chances.max() / 2)


def _ranked(values: dict[str, float], least: float) -> tuple[str, ...]:
    return tuple(sorted((n for n in values if values[n] >= least), key=lambda n: -values[n]))


def reason_of(measures: np.ndarray, traces: np.ndarray) -> str:
    """A sentence on why an event was marked, from its leading channels so far."""
    hertz = rhythm_of(traces[-RHYTHM:])
    recent = measures[-SHORT:].reshape(-1, m.N_MEASURES)
    recent = recent[np.isfinite(recent[:, 0])]
    typical = np.median(recent, 0) if len(recent) else np.zeros(m.N_MEASURES)
    rise = typical[m.RISE]
    if hertz:
        band = max(int(np.searchsorted(EDGES[:-1], round(hertz), "right")) - 1, 0)
    else:
        # Harmonics and muscle rise furthest, from next to nothing. So ask what added most power.
        added = np.diff(EDGES) * np.exp(typical[m.SHAPE]) * -np.expm1(-rise)
        band = int(np.where(rise > LEAST_RISE, added, rise - LEAST_RISE).argmax())
    pace = hertz and f"near {round(hertz, 1 if hertz < 3 else None):g} Hz"
    if rise[band] > LEAST_RISE:
        return (
            f"Power at {BANDS[band]} rose {DECIBELS * rise[band]:.0f} dB above the background and "
            f"stayed up, with {f'a steady peak {pace}' if pace else 'no steady peak'}."
        )
    return f"The waveform showed a train of discharges, {pace or 'at an uneven pace'}."


def rhythm_of(traces: np.ndarray) -> float | None:
    """The rate in Hz at which traces [second, channel, sample] repeat, or None if they do not."""
    series = np.clip(traces.swapaxes(0, 1).reshape(traces.shape[1], -1), -5, 5).astype(float)
    size = series.shape[1]
    own = np.fft.irfft((np.abs(np.fft.rfft(series, 2 * size)) ** 2).sum(0))
    own = own[: min(_LONGEST_PERIOD, size // 2)] / max(own[0], 1e-30)
    lags = np.flatnonzero((own[1:-1] > own[:-2]) & (own[1:-1] >= own[2:])) + 1
    # Ripples on the slope from lag 0 are those of muscle, and no period.
    lags = lags[lags > np.argmax(own < 0)]
    if not len(lags) or own[lags].max() < RHYTHMIC:
        return None
    # Every multiple of the period is a peak too.
    lag = lags[np.argmax(own[lags] > 0.7 * own[lags].max())]
    before, peak, after = own[lag - 1 : lag + 2]
    return float(RATE / (lag + (after - before) / (2 * (2 * peak - before - after))))
