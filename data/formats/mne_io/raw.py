"""An `mne.io.Raw` as a recording, and labels as `mne.Annotations`."""

from collections.abc import Sequence
from contextlib import nullcontext
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from mogpcpd.data.arrays import as_samples
from mogpcpd.data.channels.choice import usual_channels
from mogpcpd.data.channels.electrodes import kind
from mogpcpd.data.errors import InputError, damage_errors, listing, read_errors
from mogpcpd.data.limits import check_size, checked_rate
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.source import Source
from mogpcpd.data.views import View

_INTRACRANIAL = ("seeg", "ecog", "dbs")
# MNE holds these in volts, and EDF files in microvolts.
_BIOELECTRIC = ("eeg", *_INTRACRANIAL, "eog", "ecg", "emg", "bio")
_UNITS = {
    FIFF.FIFF_UNIT_V: "V",
    FIFF.FIFF_UNIT_T: "T",
    FIFF.FIFF_UNIT_T_M: "T/m",
    FIFF.FIFF_UNIT_MOL: "M",
    FIFF.FIFF_UNIT_CEL: "°C",
    FIFF.FIFF_UNIT_S: "S",
}
# MNE fills the time for which acquisition was paused with zeros, and marks it so.
_PAUSE = "BAD_ACQ_SKIP"


class RawRecording(Recording):
    """Samples are asked of the `Raw` as they are needed, whether or not it has loaded them."""

    def __init__(self, raw: Any, path: Path | None = None, format: str = "MNE") -> None:
        self._raw, self._extent, self._format = raw, _extent(raw), format
        self._edges = _block_edges(raw)
        self.path = path and path.absolute()
        self.channels, self.n_samples = tuple(raw.ch_names), int(raw.n_times)
        check_size(path or "The Raw", self.n_samples, len(self.channels))
        self.rate = checked_rate(raw.info["sfreq"], f"The rate of {path or 'the Raw'}")
        self.units = tuple(map(_unit, raw.get_channel_types(), raw.info["chs"]))
        self._scale = np.where(np.equal(self.units, "uV"), 1e6, 1.0)
        # MNE's times count from the start of the acquisition, also after a crop.
        self.clock_start = first = float(raw.first_time)
        self.start_time = raw.info["meas_date"] and raw.info["meas_date"] + timedelta(seconds=first)
        marks = raw.annotations
        self.labels = tuple(
            Label(round(float(onset) - first, 6), float(duration), str(text))
            for onset, duration, text in zip(
                marks.onset, marks.duration, marks.description, strict=True
            )
        )
        pauses = (label for label in self.labels if label.text.upper() == _PAUSE)
        ends = (np.rint(np.cumsum([each.onset, each.duration]) * self.rate) for each in pauses)
        spans = (end.clip(0, self.n_samples).astype(int).tolist() for end in ends)
        self.gaps = tuple((start, stop) for start, stop in spans if start < stop)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._read_columns(start, stop, np.arange(len(self.channels)))

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        if _extent(self._raw) != self._extent:
            raise InputError("The Raw was cropped or changed since it was opened. Open it again.")
        name = self._raw.filenames[0] or "The Raw's source"
        with (
            nullcontext() if self._raw.preload else damage_errors(name, self._format),
            read_errors(name),
        ):
            cuts = [start, *(edge for edge in self._edges if start < edge < stop), stop]
            pieces = [
                self._raw.get_data(columns, *ends, verbose="error") for ends in pairwise(cuts)
            ]
        values = np.hstack(pieces) if len(pieces) > 1 else pieces[0]
        if np.iscomplexobj(values):
            raise InputError("The Raw holds complex numbers. The samples must be real.")
        samples = as_samples(values.T)
        samples *= self._scale[columns]
        for first, last in self.gaps:
            samples[max(first - start, 0) : max(last - start, 0)] = np.nan
        return samples


def raw_source(raw: Any, path: Path | None = None, format: str = "MNE Raw") -> Source:
    """Every channel, of which the good ones that record the brain are the usual."""
    recording, types = RawRecording(raw, path, format), raw.get_channel_types()
    names, bad = recording.channels, raw.info["bads"]
    good = [at for at, name in enumerate(names) if name not in bad] or list(range(len(names)))
    # Most formats have no types, and MNE then calls every channel EEG. The names say more.
    typed = [at for at in good if types[at] == "eeg"]
    named = [typed[at] for at in usual_channels([names[at] for at in typed], clinical=True)]
    scalp = [at for at in named if kind(names[at]) != "body"] or named
    brain = sorted([*scalp, *(at for at in good if types[at] in _INTRACRANIAL)])
    if bad:
        passed_over = ", which is all, so they are read" * (len(bad) == len(names))
        recording.notes += (f"Channels marked as bad: {listing(bad, 12)}{passed_over}.",)
    return Source.of(format, recording, brain or [at for at in good if types[at] != "stim"] or good)


def to_annotations(
    labels: Sequence[Label], channels: Sequence[Sequence[str]], recording: Recording
) -> Any:
    """The labels, each on its channels, for the `Raw` that holds the recording's samples."""
    base = recording
    while isinstance(base, View):
        base = base._base
    raw = base._raw if isinstance(base, RawRecording) else None
    # With no date, MNE counts from the first sample as we do. With one, from before any crop.
    origin, own = (raw.info["meas_date"], set(raw.ch_names)) if raw else (None, set())
    first = (base.clock_start or 0.0) if origin else 0.0
    stretch = (recording.rate or 1) / (base.rate or 1) if raw else 1.0
    return mne.Annotations(
        onset=[first + label.onset * stretch for label in labels],
        duration=[label.duration * stretch for label in labels],
        description=[label.text for label in labels],
        orig_time=origin,
        # MNE refuses a name that the Raw lacks, such as a montage's.
        ch_names=[tuple(names) if set(names) <= own else () for names in channels],
    )


def _unit(channel_type: str, channel: dict[str, Any]) -> str:
    unit = "" if channel_type == "stim" else _UNITS.get(channel["unit"], "")
    return "uV" if unit == "V" and channel_type in _BIOELECTRIC else unit


def _block_edges(raw: Any) -> list[int]:
    """Where the blocks of a Nihon Kohden file meet. MNE fails on a read that crosses one."""
    if type(raw).__name__ != "RawNihon" or raw.preload:
        return []
    blocks = raw._raw_extras[0]["header"]["controlblocks"][0]["datablocks"]
    return (np.cumsum([block["n_samples"] for block in blocks]) - raw.first_samp).tolist()


def _extent(raw: Any) -> tuple[Any, ...]:
    return raw.first_samp, raw.n_times, raw.info["sfreq"], tuple(raw.ch_names)
