"""The channels, rates and bands that a model was learnt on, and meeting a recording with them."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, pairwise
from typing import NamedTuple, Self

import numpy as np

from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.recording import Recording
from mogpcpd.data.units import microvolts_in
from mogpcpd.models.spectral.sensors import group_axes
from mogpcpd.models.spectral.spectra import Spectra
from mogpcpd.result import Result

from . import plain, worn
from .bouts import Bouts, Spans
from .windows import Reader, mean_by_window

# Clocks that are meant to have one rate differ by less than this factor.
_SAME_RATE = 1.1
_LEAST_BLOCK, _SHOWN = 4, 9
_ACCELERATION_NAME = re.compile(r"acc|^a?_?[xyz]$", re.IGNORECASE)
_ACCELERATION_UNIT = re.compile(r"m?g|m/s(\^?2|²|/s)", re.IGNORECASE)


class Rows(NamedTuple):
    features: np.ndarray
    """[window, feature], NaN where missing."""
    owners: np.ndarray
    """The number of each window's span."""
    widths: tuple[int, ...]
    """How many of the first features a model may use. The later ones assume more."""


@dataclass(frozen=True)
class Describer:
    """Gives the features of any spans of one recording."""

    reader: Reader
    kind: worn.Worn | plain.Plain

    def rows(self, spans: Spans, most: int) -> Rows:
        """Of about `most` windows, and of at least one in every span."""
        windows, batches, done = self.reader.place(spans, most), [], 0
        for frames in self.reader.frames(windows.firsts, self.kind.extend):
            groups = self.kind.features(frames)
            batches.append(mean_by_window(np.hstack(groups), windows.inside[done:]))
            done += len(batches[-1])
        widths = tuple(accumulate(group.shape[1] for group in groups))
        return Rows(np.vstack(batches), windows.owners, widths)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Plain values, which the model's file holds."""

    channels: Sequence[str]
    units: Sequence[str]
    rates: Sequence[float]
    """The lowest and the highest, or none."""
    frame: float
    """In seconds, or in samples where there is no rate."""
    edges: Sequence[float]
    """Of the bands, in cycles for each such unit."""
    sensors: worn.Sensors = ()
    """Those of a worn device. Other channels have `scales`, and mostly `centres`."""
    centres: Sequence[float] = ()
    scales: Sequence[float] = ()

    @classmethod
    def of(cls, results: Sequence[Result], bouts: Sequence[Bouts]) -> Self:
        """For learning from these bouts of each result. The widest recording gives the channels."""
        widest = max(results, key=lambda result: len(result.recording.channels))
        recording, preset = widest.recording, widest.settings.preset
        rates = [result.recording.rate or 0.0 for result in results]
        layout = cls(
            channels=recording.channels,
            units=recording.units,
            rates=(min(rates), max(rates)) if all(rates) else (),
            frame=worn.FRAME,
            edges=worn.EDGES,
        )
        if any(rates) and not all(rates):
            raise InputError("Only some of the recordings have a rate. Give each its rate.")
        sensors = group_axes(recording.channels)
        if preset == "motion":
            votes = [bool(layout._accelerometer(result.recording)) for result in results]
            if len(sensors[0]) == 3 and 2 * sum(votes) > len(votes):
                return replace(layout, sensors=sensors)
        if preset == "eeg":
            layout = replace(layout, frame=plain.EEG_FRAME, edges=plain.EEG_EDGES)
        else:
            lowest = min(rates) or 1.0
            lengths = [
                (stop - start) * lowest / (rate or 1)
                for own, rate in zip(bouts, rates, strict=True)
                for start, stop in chain(*own.values())
            ]
            size, edges = plain.octaves(float(np.median(lengths)))
            layout = replace(layout, frame=size / lowest, edges=[x * lowest for x in edges])
        alike = [
            (layout._reader(result.recording, layout.channels), own)
            for result, own in zip(results, bouts, strict=True)
            if (result.recording.channels, result.recording.units)
            == (layout.channels, layout.units)
        ]
        centres, scales = plain.centres_and_scales(alike)
        return replace(layout, centres=centres.tolist() * (preset != "eeg"), scales=scales.tolist())

    def meet(self, result: Result) -> Describer:
        """Warns of other channels, units or rates, and refuses what leaves nothing to go by."""
        recording = result.recording
        reader = self.reader(recording)
        if not self.sensors:
            factors = self._unit_factors(reader)
            centres = np.array(self.centres) * factors if self.centres else None
            return Describer(reader, plain.Plain(reader.bands, centres, self.scales * factors))
        device = worn.Worn.of(reader, result.span, self.sensors)
        if device.lacks_gravity:
            warnings.warn(
                f"The activities were learnt with gravity, and {_name(recording)} seems to have "
                "none, so its names are less sure. Give the raw acceleration.",
                stacklevel=2,
            )
        return Describer(reader, device)

    def reader(self, recording: Recording) -> Reader:
        self._check_rate(recording)
        return self._reader(recording, self._match(recording))

    def _spectra(self, recording: Recording) -> Spectra:
        rate = recording.rate or 1.0
        bands = tuple(pairwise(edge / rate for edge in self.edges))
        return Spectra(round(self.frame * rate / 2), 2, bands)

    def _reader(self, recording: Recording, names: Sequence[str | None]) -> Reader:
        columns = [None if name is None else recording.channels.index(name) for name in names]
        return Reader(recording, columns, self._spectra(recording))

    def _accelerometer(self, recording: Recording) -> Sequence[int]:
        """The channels of the first sensor, if they are three and hold gravity."""
        axes = group_axes(recording.channels)[0]
        reader = Reader(recording, axes, self._spectra(recording))
        return axes if len(axes) == 3 and worn.holds_gravity(reader) else ()

    def _check_rate(self, recording: Recording) -> None:
        rate, rates = recording.rate, self.rates
        learnt = " to ".join(dict.fromkeys(f"{own:.4g}" for own in rates))
        facts = (
            f"The activities were learnt {f'at {learnt} Hz' if rates else 'with no rate'}, and "
            f"{_name(recording)} has {f'{rate:.4g} Hz' if rate else 'no rate'}."
        )
        if bool(rate) != bool(rates):
            raise InputError(f"{facts} Give both their rates (--rate).")
        if self._spectra(recording).block < _LEAST_BLOCK:
            raise InputError(f"{facts} That is too few samples. Learn them at this rate.")
        if rate and not rates[0] / _SAME_RATE < rate < rates[-1] * _SAME_RATE:
            warnings.warn(
                f"{facts} The bands that both reach are compared, and the names are less sure. "
                "Check the rate, or learn at this one too.",
                stacklevel=2,
            )

    def _match(self, recording: Recording) -> list[str | None]:
        """The recording's channel for each of the model's."""
        theirs = recording.channels
        names: list[str | None] = [name if name in theirs else None for name in self.channels]
        if set(theirs) == set(self.channels):
            return names
        facts = (
            f"The activities were learnt on {listing(self.channels, _SHOWN)}, and "
            f"{_name(recording)} has {listing(theirs, _SHOWN)}."
        )
        if self.sensors and not all(names[axis] for axis in self.sensors[0]):
            # The axes' order and names do not matter, since the features are free of the frame.
            # Hard shaking hides gravity. `meet` warns of that, as it does under the model's names.
            if not (axes := _stated_accelerometer(recording) or self._accelerometer(recording)):
                raise InputError(f"{facts} Choose three axes of an accelerometer, with gravity.")
            for ours, axis in zip(self.sensors[0], axes, strict=True):
                names[ours] = theirs[axis]
        if not (used := [name for name in names if name]):
            raise InputError(f"{facts} Choose the same channels, or learn on these.")
        less_sure = ", and the names are less sure" * (len(used) < len(names))
        warnings.warn(f"{facts} It is named by {listing(used, _SHOWN)}{less_sure}.", stacklevel=2)
        return names

    def _unit_factors(self, reader: Reader) -> np.ndarray:
        """What each of the model's units is in the recording's."""
        factors, unlike = np.ones(len(self.units)), []
        for at, (unit, column) in enumerate(zip(self.units, reader.columns, strict=True)):
            other = "" if column is None else reader.recording.units[column]
            if (ours := microvolts_in(unit)) and (theirs := microvolts_in(other)):
                factors[at] = ours / theirs
            elif unit and other and unit != other:
                unlike.append(f"{self.channels[at]} in {other} and not {unit}")
        if unlike:
            warnings.warn(
                f"The activities were learnt in other units: {_name(reader.recording)} has "
                f"{listing(unlike, _SHOWN)}. Convert it, or the names will be wrong.",
                stacklevel=2,
            )
        return factors


def _stated_accelerometer(recording: Recording) -> Sequence[int]:
    """The channels of the first sensor, if they are three and their names or units say so."""
    axes = group_axes(recording.channels)[0]
    is_stated = all(
        _ACCELERATION_NAME.search(recording.channels[axis])
        or _ACCELERATION_UNIT.fullmatch(recording.units[axis])
        for axis in axes
    )
    return axes if len(axes) == 3 and is_stated else ()


def _name(recording: Recording) -> str:
    return recording.path.name if recording.path else "the recording"
