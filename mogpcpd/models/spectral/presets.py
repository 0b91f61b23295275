"""The presets `eeg` and `motion`: their frames, their bands and their rule's numbers."""

from dataclasses import dataclass, replace
from itertools import pairwise

from mogpcpd.data.errors import InputError
from mogpcpd.models.family import Numbers, Request
from mogpcpd.models.rows import Weighing


@dataclass(frozen=True, kw_only=True)
class Framing:
    """A preset's frames and bands, and the weights of its features, of which a log power has 1."""

    block: float
    """Seconds in a step."""
    blocks: int
    """Steps in a frame. A frame ends with every step, so more than one overlap."""
    band_edges: tuple[float, ...] = ()
    """In Hz, for a kernel that brings no bands of its own."""
    floor: float
    """The band power that counts as none, as a share of the sensor's squared scale."""
    gravity: bool = False
    """Whether channels are axes of sensors, whose scale is their steady field if they have one."""
    level: float = 0.0
    """The weight of a move of the mean by the sensor's scale. With 0, the mean is only drift."""
    coupling: float
    """The weight of a coherence of 1."""
    coupling_share: float
    """The share of coupling in the view of all the features."""
    most_freedom: float
    """The limit of a view's effective degrees of freedom, since its features are correlated."""
    narrow_view: float
    """A view of one channel, or of coupling alone, must pass this multiple of its threshold."""
    phases: bool = False
    """Whether coherence is complex and by band, or one real number for all the bands."""


FRAMINGS = {
    "eeg": Framing(
        block=1.0,
        blocks=1,
        band_edges=(1.5, 4.5, 7.5, 12.5, 19.5, 30.5),
        floor=1e-9,
        coupling=5.0,
        coupling_share=1 / 6,
        most_freedom=130,
        narrow_view=1.0,
    ),
    "motion": Framing(
        block=0.5,
        blocks=2,
        band_edges=(0.5, 1.5, 2.5, 4.5, 7.5, 12.5, 20.5),
        floor=1e-4,
        gravity=True,
        level=7.0,
        coupling=2.4,
        coupling_share=2 / 3,
        most_freedom=15,
        narrow_view=2.0,
        phases=True,
    ),
}
FRAMINGS["series"] = replace(FRAMINGS["motion"], block=0.0, band_edges=(), gravity=False)
"""For a series under bands, or of many channels."""
NUMBERS = {
    "eeg": Numbers(
        false_alarm_interval=86_400,
        min_segment=10,
        in_samples=False,
        least_gain=4.0,
        multiple=2.5,
        least_is_an_effect=True,
    ),
    "motion": Numbers(
        false_alarm_interval=86_400,
        min_segment=2.5,
        in_samples=False,
        least_gain=0.15,
        least_step=0.022,
        multiple=1.25,
        least_is_an_effect=True,
    ),
}
WEIGHINGS = {
    "eeg": Weighing(
        least_gain=8.0, least_step=0.0, multiple=4.0, regime_step=0.1, most_freedom=130
    ),
    "motion": Weighing(
        least_gain=0.075, least_step=0.04, multiple=0.85, regime_step=0.12, most_freedom=20
    ),
}
"""For hindsight. In EEG a new cut must be plainer than the search's, since most are artefacts."""
NARROW_WEIGHINGS = WEIGHINGS | {
    "motion": Weighing(
        least_gain=0.225, least_step=0.12, multiple=2.5, regime_step=0.6, most_freedom=20
    )
}
"""For a view of one channel, or of coupling alone. One axis of a sensor must differ far more."""
WEIGHINGS["series"], NARROW_WEIGHINGS["series"] = WEIGHINGS["motion"], NARROW_WEIGHINGS["motion"]
SHORTEST = {"eeg": 8, "motion": 5, "series": 3}
"""The steps in hindsight's shortest segment."""
EEG_TRUST = 5.0
"""A seizure evolves, so the whole of it says little of its onset, which the search has seen."""
# The printed method's thresholds are tuned by its users, and hold only for the bands they had.
PRINTED_EDGES = {"eeg": (0.5, 3.5, 7.5, 12.5, 19.5, 30.5), "motion": (0.5, 2.5, 5.5, 10.5, 20.5)}


def preset_bands(
    preset: str, rate: float | None, *, printed: bool = False
) -> tuple[tuple[float, float], ...]:
    """In cycles a sample. `series` has none."""
    if not (edges := FRAMINGS[preset].band_edges):
        return ()
    if rate is None or rate < 8:
        raise InputError(
            f"The preset {preset!r} needs a sampling rate of at least 8 Hz. "
            "Give the rate, or choose the preset 'series'."
        )
    pairs = pairwise(edge / rate for edge in (PRINTED_EDGES[preset] if printed else edges))
    return tuple((low, min(high, 0.5)) for low, high in pairs if low < 0.4)


def preset_block(request: Request) -> int:
    """The samples in one of the preset's steps. It is 1 for a series, and at uneven inputs."""
    if request.n_inputs:
        return 1
    return max(round(FRAMINGS[request.preset].block * (request.rate or 1)), 1)
