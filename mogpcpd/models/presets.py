"""Which preset a source gets: "eeg" or "motion", of `spectral/`, or that of `series/`."""

import re
from collections.abc import Sequence

from mogpcpd.data.channels.electrodes import is_eeg
from mogpcpd.data.recording import Recording
from mogpcpd.data.units import microvolts_in

_MOTION_NAME = re.compile(r"acc|gyr|(^|[^a-z])[ag]?[xyz]([^a-z]|$)", re.IGNORECASE)
_MUSCLE_NAME = re.compile(
    r"emg|musc|mvc|[bt]r?iceps|deltoid|trapezius|pectoral|brachi|flexor|extensor|carpi|erector|"
    r"rectus|glute|vastus|femoris|quadriceps|hamstring|semitend|tibialis|gastroc|soleus|masseter",
    re.IGNORECASE,
)


def choose_preset(recording: Recording) -> tuple[str, str]:
    """The preset's name and the reason for it. The samples play no part.

    They could not tell muscle from EEG: a tense jaw gives the scalp a muscle's spectrum.
    """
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
    # Muscle follows movement, and changes long before the 10 s that a segment of EEG must last.
    if sum(bool(_MUSCLE_NAME.search(name)) for name in channels) >= half:
        return "motion", "the channels are named as muscles"
    if rate >= 30 and sign_of_eeg:
        return "eeg", sign_of_eeg
    if len(channels) in (3, 6, 9):
        return "motion", f"{len(channels)} channels at {rate:.4g} Hz suggest axes"
    if rate > 120 or (rate >= 30 and len(channels) >= 8):
        return "eeg", f"the rate of {rate:.4g} Hz and the channel count suggest EEG, not muscle"
    return "motion", f"the rate of {rate:.4g} Hz suggests a motion sensor"
