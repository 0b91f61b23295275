"""The three presets, and which one a source gets. A preset is a kernel and some numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from .data.channels.electrodes import is_eeg
from .data.errors import InputError
from .data.recording import Recording
from .data.units import microvolts_in
from .models.families import Bands, Dense, Family, Separable, Series
from .models.spectral.framing import Framing
from .settings import Settings

KERNEL_NAMES = ("dirac", "rbf", "lmc")


@dataclass(frozen=True, kw_only=True)
class Preset:
    """Times are seconds; for `series`, samples. `engine.acceptance` has the rule's numbers."""

    kernel: str | Series
    framing: Framing
    false_alarm_interval: float
    min_segment: float
    least_gain: float
    """At the default interval."""
    least_step: float = 0.0
    multiple: float
    persistence: int = 1
    rest: float = 0.85
    stricter: float = 1.0
    """Multiplies the interval for several channels, whose changes have evidence to spare."""


_MOTION = Framing(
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
)
PRESETS = {
    "eeg": Preset(
        kernel="lmc",
        framing=Framing(
            block=1.0,
            blocks=1,
            band_edges=(1.5, 4.5, 7.5, 12.5, 19.5, 30.5),
            floor=1e-9,
            coupling=5.0,
            coupling_share=1 / 6,
            most_freedom=130,
            narrow_view=1.0,
        ),
        false_alarm_interval=86_400,
        min_segment=10,
        least_gain=4.0,
        multiple=2.5,
    ),
    "motion": Preset(
        kernel="lmc",
        framing=_MOTION,
        false_alarm_interval=86_400,
        min_segment=2.5,
        least_gain=0.15,
        least_step=0.022,
        multiple=1.25,
    ),
    "series": Preset(
        kernel=Series(),
        framing=replace(_MOTION, block=0.0, band_edges=(), gravity=False),
        false_alarm_interval=50_000,
        min_segment=12,
        least_gain=0.744,
        multiple=0.425,
        stricter=5,
    ),
}
SINGLE_SAMPLES = replace(
    PRESETS["series"], min_segment=16, least_gain=0.65, multiple=1.0, persistence=3, rest=0.0
)
"""The numbers for any other kernel that is taken a sample at a time."""
# The printed method's thresholds are tuned by its users, and hold only for the bands they had.
PRINTED_EDGES = {"eeg": (0.5, 3.5, 7.5, 12.5, 19.5, 30.5), "motion": (0.5, 2.5, 5.5, 10.5, 20.5)}


def family_of(kernel: Any, settings: Settings, *, rate: float | None, n_inputs: int) -> Family:
    """What a GPflow kernel, one of `KERNEL_NAMES`, or None amounts to under these settings."""
    sampled = None if n_inputs else _preset_bands(settings, rate)
    if kernel is None:
        kernel = PRESETS[str(settings.preset)].kernel
        as_printed = settings.method == "paper" and settings.preset != "eeg"
        if as_printed or (kernel == Series() and (n_inputs or settings.rank)):
            kernel = "rbf"
    if isinstance(kernel, Series | Dense):
        family: Family = kernel
    elif isinstance(kernel, str):
        family = _named(kernel, sampled, n_inputs)
    else:
        from .models.recognition import recognize

        family = recognize(kernel, rate=rate, regular=not n_inputs, sampled=sampled)
    return _with_rank(family, settings.rank) if settings.rank else family


def _named(name: str, sampled: Bands | None, n_inputs: int) -> Family:
    if name.lower() not in KERNEL_NAMES:
        raise InputError(
            f"There is no kernel {name!r}. Choose {', '.join(KERNEL_NAMES)}, or give a GPflow "
            "kernel."
        )
    if name.lower() == "dirac":
        return Separable(None)
    if n_inputs:
        from .models.recognition import unit_rbf

        return Dense(unit_rbf(n_inputs))
    return sampled if sampled and name.lower() == "lmc" else Separable("SquaredExponential")


def _with_rank(family: Family, rank: int) -> Family:
    match family:
        case Separable(rank=None):
            return replace(family, rank=rank)
        case Bands(bands, ranks=None):
            return replace(family, ranks=(rank,) * len(bands))
    raise InputError(
        "This kernel takes its rank from itself alone. Leave `rank` out, and give the kernel as "
        "LMC([...], rank=...)."
    )


def _preset_bands(settings: Settings, rate: float | None) -> Bands | None:
    preset = str(settings.preset)
    if not (edges := PRESETS[preset].framing.band_edges):
        return None
    if settings.method == "paper":
        edges = PRINTED_EDGES[preset]
    if rate is None or rate < 8:
        raise InputError(
            f"The preset {preset!r} needs a sampling rate of at least 8 Hz. "
            "Give the rate, or choose the preset 'series'."
        )
    pairs = pairwise(edge / rate for edge in edges)
    bands = tuple((low, min(high, 0.5)) for low, high in pairs if low < 0.4)
    return Bands(bands, noise=True, of_preset=True)


_MOTION_NAME = re.compile(r"acc|gyr|(^|[^a-z])[ag]?[xyz]([^a-z]|$)", re.IGNORECASE)


def choose_preset(recording: Recording) -> tuple[str, str]:
    """The preset's name and the reason for it. The samples play no part."""
    suffix = recording.path.suffix.lower() if recording.path else ""
    in_microvolts = all(microvolts_in(unit) == 1 for unit in recording.units)
    hint = "the channels are in microvolts" if in_microvolts else ""
    hint = "the file is EDF or BDF" if suffix in (".edf", ".bdf") else hint
    return preset_for(recording.rate, recording.channels, sign_of_eeg=hint)


def preset_for(
    rate: float | None, channels: Sequence[str], *, sign_of_eeg: str = ""
) -> tuple[str, str]:
    if rate is None:
        return "series", "there is no sampling rate"
    if rate < 10:
        return "series", "the rate is under 10 Hz"
    half = len(channels) / 2
    if rate >= 30 and sum(map(is_eeg, channels)) >= half:
        return "eeg", "the channels have EEG names"
    if sum(bool(_MOTION_NAME.search(name)) for name in channels) >= half:
        return "motion", "the channels are named as axes"
    if rate >= 30 and sign_of_eeg:
        return "eeg", sign_of_eeg
    if len(channels) in (3, 6, 9):
        return "motion", f"{len(channels)} channels at {rate:.4g} Hz suggest axes"
    if rate > 120 or (rate >= 30 and len(channels) >= 8):
        return "eeg", f"the rate of {rate:.4g} Hz and the channel count suggest EEG"
    return "motion", f"the rate of {rate:.4g} Hz suggests a motion sensor"
