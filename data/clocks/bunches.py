"""Stamps that date their rows only roughly: by the burst, by the packet, or with too few digits."""

import numpy as np

LEAST_TICKS = 6
# In seconds.
LONGEST_PACKET = 2.0
# Only rows this close together, in seconds, are sent by radio or dated by the packet.
FAST = 0.05


def find_ticks(steps: np.ndarray) -> np.ndarray:
    """The first row of each bunch, where stamps are coarse or rows come in bursts; else none."""
    usual = np.median(steps)
    if usual <= 0:
        # The third longest, since the longest may be gaps.
        long = np.sort(steps[steps > 0])[-3:][0]
        return np.flatnonzero(steps > long / 8) + 1
    ticks = np.flatnonzero(steps > 8 * usual)
    within, pauses = np.delete(steps, ticks), steps[ticks]
    # Evenly spaced rows between pauses are true samples between gaps.
    uneven = np.median(np.abs(within - usual)) > 0.1 * usual
    if len(ticks) >= LEAST_TICKS and uneven and within.sum() < np.median(pauses) * len(ticks):
        return ticks + 1
    # Rows stamped as a packet is unpacked are even, but take next to no time.
    if len(ticks) > 1 and np.median(pauses) < LONGEST_PACKET and within.sum() < pauses.sum() / 10:
        return ticks + 1
    # In bursts of two or three, the usual step is one between bursts.
    if usual < FAST and np.mean(np.abs(steps) < usual / 4) >= 0.2:
        return np.flatnonzero(steps >= usual / 4) + 1
    return ticks[:0]


def dates_packets(steps: np.ndarray) -> bool:
    """Whether even rows come in packets that are each dated apart, and so overlap or part.

    A lost row only lengthens a step. Here steps are also negative, or short at regular places.
    """
    usual = np.median(steps)
    if not 0 < usual < FAST:
        return False
    odd = np.flatnonzero(np.abs(steps / usual - 1) > 0.4)
    regular = len(odd) >= 4 and np.gcd.reduce(np.diff(odd)) >= 4 and steps[odd].min() < usual
    return bool(regular or np.count_nonzero(steps < 0) >= 3)
