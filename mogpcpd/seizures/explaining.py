"""Where on the head an event began, and why it was marked."""

from collections.abc import Sequence

import numpy as np

from . import measures as m
from .bands import NAMES as BANDS
from .features import SHORT

DECIBELS = 10 / np.log(10)
OPENING = 5
"""The seconds after an onset that decide which channels lead."""
NAMED_WITHIN = 8
"""A leading channel is within this many decibels of the strongest, with two thirds of its rise."""
RHYTHMIC = 0.2
"""The mean ridge from which a peak counts as steady. Noise has 0."""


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
    rise = DECIBELS * means[:, np.sort(means, 0)[-2:].sum(0).argmax()]
    return {name: round(float(rise[at]), 1) for at, name in enumerate(names) if counts[at]}


def leading(pattern: dict[str, float]) -> tuple[str, ...]:
    """The channels that rose nearly as far as any, the strongest first."""
    top = max(pattern.values(), default=0)
    least = min(max(top - NAMED_WITHIN, 2 * top / 3), top)
    return tuple(sorted((n for n in pattern if pattern[n] >= least), key=lambda n: -pattern[n]))


def reason_of(measures: np.ndarray) -> str:
    """A sentence on why an event was marked, from its leading channels' measures so far."""
    recent = measures[-SHORT:].reshape(-1, m.N_MEASURES)
    recent = recent[np.isfinite(recent[:, 0])]
    typical = np.median(recent, 0)
    band = int(typical[m.RISE].argmax())
    # Of a sharp wave, it may well be a harmonic that stands out most.
    rhythm = f"a steady peak near {np.exp(typical[m.PITCH]):.0f} Hz"
    if recent[:, m.RIDGE].mean() < RHYTHMIC:
        rhythm = "no steady peak"
    return (
        f"Power at {BANDS[band]} rose {DECIBELS * typical[band]:.0f} dB above the background and "
        f"stayed up, with {rhythm}."
    )
