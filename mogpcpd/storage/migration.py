"""What the checkpoints of versions 1 and 2 hold that today's models can use."""

import numpy as np

from mogpcpd.data.errors import InputError

_CARRY_NAMES = {
    "sizes": "sensors/last_movements/held",
    "loudest": "sensors/loudest_sustained/held",
    "peak": "sensors/loudest/held",
    "field": "sensors/field_total/held",
    "frames": "sensors/n_frames/held",
    "power": "last_power/held",
    "mean": "last_mean/held",
    "own": "own_features/held",
    "seen": "ever_seen/held",
    "totals": "totals/held",
    "unfiltered": "spikes/unfiltered/held",
    "last value": "spikes/last_value/held",
    "log moves": "spikes/log_move_total/held",
    "older moves": "spikes/older_totals/held",
    "moves": "spikes/n_moves/held",
    "usual move": "spikes/usual_move/held",
    "last seen": "cycles/last_value/held",
    "history": "cycles/history/held",
    "samples": "cycles/n_samples",
    "period": "cycles/period_and_expiry",
    "moves kept": "contrasts/last_moves/held",
    "whitening": "contrasts/estimate",
    "phase": "contrasts/since_estimate",
    "values": "last_values/held",
    "time": "clock/held",
    "last time": "last_time/held",
}
"""From version 2 to today."""


def with_named_carry(arrays: dict[str, np.ndarray], initial: dict[str, np.ndarray]) -> dict:
    """The arrays of version 2 under today's names. It left out the counters that it never used."""
    names = {f"carry/{old}": f"carry/{new}" for old, new in _CARRY_NAMES.items()}
    counters = {k: v for k, v in initial.items() if k in names.values() and not v.ndim}
    return counters | {names.get(name, name): values for name, values in arrays.items()}


def last_samples(arrays: dict[str, np.ndarray]) -> np.ndarray:
    """The samples [time, columns] that it took in last, which reach back about a window.

    Its page held a row a step. Those of single samples were the samples, and a model of blocks
    kept the blocks beside its page.
    """
    try:
        recent, pending, page = arrays["recent"], arrays["pending"], arrays["page"]
        rows = page[: int(arrays["filled"])]
        if len(recent) or not len(rows):
            return np.concatenate([recent, pending])
        # A Dirac kernel has no use for the inputs, and did not keep them.
        return np.pad(rows, [(0, 0), (0, pending.shape[1] - rows.shape[1])])
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError("The checkpoint's state is damaged. Delete it to start again.") from error
