"""The three presets, and which one a source gets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .data.channels.electrodes import is_eeg
from .data.recording import Recording


@dataclass(frozen=True, kw_only=True)
class Preset:
    """Times are seconds; for `series`, samples."""

    false_alarm_interval: float
    min_segment: float
    persistence: int
    """Steps in a row that a candidate must pass."""
    agreement: float
    """The share of each side's steps that must lie on their own side."""
    stricter: float = 1.0
    """Multiplies the interval for several channels, whose changes have evidence to spare."""
    block: float = 0.0
    frame: int = 1
    """Blocks whose spectrum is taken together."""
    window: int = 0
    """The most blocks that a search spans."""
    wariness: float = 1.0
    """How much more evidence a change needs after a restless past than after a calm one."""
    band_edges: tuple[float, ...] = ()


PRESETS = {
    "eeg": Preset(
        false_alarm_interval=86_400,
        min_segment=10,
        persistence=2,
        agreement=0.9,
        block=1.0,
        window=64,
        wariness=2.7,
        band_edges=(0.5, 3.5, 7.5, 12.5, 19.5, 30.5),
    ),
    "motion": Preset(
        false_alarm_interval=86_400,
        min_segment=2,
        persistence=1,
        agreement=0.8,
        block=0.5,
        frame=3,
        window=100,
        wariness=1.41,
        band_edges=(0.5, 2.5, 5.5, 10.5, 20.5),
    ),
    "series": Preset(
        false_alarm_interval=50_000, min_segment=16, persistence=3, agreement=0.9, stricter=5
    ),
}

_MOTION_NAME = re.compile(r"acc|gyr|(^|[^a-z])[ag]?[xyz]([^a-z]|$)", re.IGNORECASE)


def choose_preset(recording: Recording) -> tuple[str, str]:
    """The preset's name and the reason for it. The samples play no part."""
    suffix = recording.path.suffix.lower() if recording.path else ""
    return preset_for(recording.rate, recording.channels, medical=suffix in (".edf", ".bdf"))


def preset_for(
    rate: float | None, channels: Sequence[str], *, medical: bool = False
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
    if rate >= 30 and medical:
        return "eeg", "the file is EDF or BDF"
    if len(channels) in (3, 6, 9):
        return "motion", f"{len(channels)} channels at {rate:.4g} Hz suggest axes"
    if rate > 120 or (rate >= 30 and len(channels) >= 8):
        return "eeg", f"the rate of {rate:.4g} Hz and the channel count suggest EEG"
    return "motion", f"the rate of {rate:.4g} Hz suggests a motion sensor"
