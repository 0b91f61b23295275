"""The ways in which a series can change, and where each lies among the model's parts."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .contrasts import n_contrasts
from .features import N_ENERGIES, channel_pairs, n_shapes


class Parts(NamedTuple):
    """A value for each kind of part. The last three are means of a row's features."""

    level: Any
    trend: Any
    contrast: Any
    energy: Any
    coupling: Any
    shape: Any


@cache
def owners(n_channels: int) -> Parts:
    """For each kind, the channels [2, part] of its parts. Only a pair's two differ."""
    channels = np.arange(n_channels)
    own = Parts(
        level=channels,
        trend=channels,
        contrast=channels[: n_contrasts(n_channels)],
        energy=np.repeat(channels, N_ENERGIES),
        coupling=channel_pairs(n_channels),
        shape=np.repeat(channels, n_shapes(n_channels)),
    )
    return Parts(*(np.broadcast_to(kind, (2, np.shape(kind)[-1])) for kind in own))


def sizes(n_channels: int) -> Parts:
    """How many parts each kind has."""
    return Parts(*(kind.shape[1] for kind in owners(n_channels)))
