"""What a checkpoint of version 1 holds that today's models can use."""

import numpy as np

from mogpcpd.data.errors import InputError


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
