"""The longitudinal bipolar montage and the average reference."""

import re
from itertools import pairwise

import numpy as np

from mogpcpd.data.arrays import distinct
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.recording import Recording
from mogpcpd.data.units import microvolts_in
from mogpcpd.data.views import Columns, View

from .electrodes import EARS, RENAMED, electrodes, is_eeg, respelled

CHAINS = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp1", "F3", "C3", "P3", "O1"),
    ("Fp2", "F4", "C4", "P4", "O2"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("Fz", "Cz", "Pz"),
)

# A derived channel, as the weight of each column in it.
Terms = dict[int, float]


class Derived(View):
    """Channels that are computed from those of `base`, in the unit of its first."""

    _read_columns = Recording._read_columns

    def __init__(self, base: Recording, channels: list[str], note: str) -> None:
        super().__init__(base)
        self.channels, self.units = tuple(channels), (base.units[0],) * len(channels)
        self.notes += (note,)
        self._packing = None
        sizes = np.array([microvolts_in(unit) for unit in base.units], float)
        self._factors = np.nan_to_num(sizes / sizes[0], nan=1.0)


class Bipolar(Derived):
    def __init__(self, base: Recording, terms: dict[str, Terms], note: str) -> None:
        super().__init__(base, list(terms), note)
        self._terms = list(terms.values())

    def _read(self, start: int, stop: int) -> np.ndarray:
        samples = np.ascontiguousarray(self._base._read(start, stop).T)
        # A matrix product would spread one missing electrode to every pair.
        derived = np.zeros((len(self._terms), stop - start))
        for row, terms in zip(derived, self._terms, strict=True):
            for column, weight in terms.items():
                row += weight * self._factors[column] * samples[column]
        return np.ascontiguousarray(derived.T)


class Average(Derived):
    def _read(self, start: int, stop: int) -> np.ndarray:
        samples = self._base._read(start, stop) * self._factors
        present = ~np.isnan(samples)
        total = np.where(present, samples, 0).sum(axis=1, keepdims=True)
        return samples - total / np.maximum(present.sum(axis=1, keepdims=True), 1)


def apply_montage(recording: Recording, montage: str) -> Recording:
    build = {"bipolar": _bipolar, "average": _average}.get(str(montage).lower())
    if build is None:
        raise InputError(f"There is no montage {montage!r}. Choose bipolar or average.")
    return build(recording)


def _bipolar(recording: Recording) -> Recording:
    pairs = [electrodes(name) for name in respelled(recording.channels)]
    found, missing = {}, []
    for first, second in (pair for chain in CHAINS for pair in pairwise(chain)):
        name = _spelled(f"{first}-{second}", recording)
        if terms := _difference(first, second, pairs):
            found[name] = terms
        else:
            missing.append(name)
    if not found:
        raise InputError(
            "The bipolar montage needs neighbouring electrodes of the 10-20 system, such as Fp1 "
            f"and F7, but the channels are {listing(recording.channels)}. Leave the montage out."
        )
    used = sorted({column for terms in found.values() for column in terms})
    renumbered = {
        name: {used.index(column): weight for column, weight in terms.items()}
        for name, terms in found.items()
    }
    note = f"Longitudinal bipolar montage of {len(found)} channels."
    if missing:
        note += f" There are no electrodes for {listing(missing)}."
    return Bipolar(Columns(recording, used), renumbered, note)


def _difference(first: str, second: str, pairs: list[tuple[str, str] | None]) -> Terms | None:
    """The shortest sum of channels that gives `first - second`.

    Each channel is an edge between its electrode and its reference, so one search serves
    referential files, bipolar ones, and pairs that were recorded the other way round.
    """
    paths: dict[str, Terms] = {first: {}}
    queue = [first]
    for node in queue:
        for column, pair in enumerate(pairs):
            if pair and node in pair:
                other, sign = (pair[1], 1.0) if pair[0] == node else (pair[0], -1.0)
                if other not in paths:
                    paths[other] = {**paths[node], column: sign}
                    queue.append(other)
    return paths.get(second)


def _average(recording: Recording) -> Recording:
    names = respelled(recording.channels)
    pairs = [electrodes(name) for name in names]
    columns = list(range(len(names)))
    if 2 * sum(map(is_eeg, names)) > len(names):
        ears = [pair is not None and pair[0] in EARS for pair in pairs]
        columns = [at for at in columns if is_eeg(names[at]) and not ears[at]]
    if len(columns) < 2:
        raise InputError("The average reference needs at least two scalp channels.")
    if len({pair[1] for at in columns if (pair := pairs[at])}) > 1:
        raise InputError(
            "The average reference needs channels with one common reference, but these are "
            f"{listing((names[at] for at in columns), 6)}. Leave the montage out, or use bipolar."
        )
    stems = [_spelled(pair[0], recording) if (pair := pairs[at]) else names[at] for at in columns]
    channels = list(distinct([f"{stem}-Avg" for stem in stems]))
    note = f"Average reference over {len(columns)} channels."
    if left_out := [name for at, name in enumerate(names) if at not in columns]:
        note += f" Left out {listing(left_out, 12)}."
    return Average(Columns(recording, columns), channels, note)


def _spelled(name: str, recording: Recording) -> str:
    """The name with T3 to T6 where the file has those, and not T7, T8, P7 and P8."""
    if any(re.search(r"(?<![A-Z])T[3-6](?!\d)", own.upper()) for own in recording.channels):
        for old, new in RENAMED.items():
            name = re.sub(rf"\b{new}\b", old, name)
    return name
