"""Which channels are read: those that the user names, or else the EEG."""

from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np

from mogpcpd.data.arrays import ArrayRecording
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.recording import Recording
from mogpcpd.data.source import Source
from mogpcpd.data.views import Columns

from .electrodes import EARS, electrodes, is_contact, is_surely_eeg, kind, normalize, respelled
from .montage import apply_montage

Channels = str | int | Iterable[str | int] | None


def usual_channels(names: Sequence[str], *, clinical: bool) -> list[int]:
    """The positions to read when none are named. `clinical` marks a format made for EEG."""
    names = respelled(names)
    # Beside Fx and Fy, Fz is a force and no electrode.
    lower = {name.lower() for name in names}
    axes = {f"{name[:-1]}z" for name in lower if name[-1:] == "x" and f"{name[:-1]}y" in lower}
    kinds = ["unknown" if name.lower() in axes else kind(name) for name in names]
    sure = any(is_surely_eeg(name) for name in names if name.lower() not in axes)
    # A headset's export has many more columns than electrodes.
    if sure and (clinical or kinds.count("eeg") >= min(len(names) / 2, 2)):
        wanted = {"eeg"}
        # Where numbered contacts outnumber the scalp's names, they are the recording.
        contacts = [
            at for at, name in enumerate(names) if kinds[at] == "unknown" and is_contact(name)
        ]
        if clinical and len(contacts) > kinds.count("eeg"):
            return sorted({*contacts, *(at for at, found in enumerate(kinds) if found == "eeg")})
    elif not clinical:
        # An amplifier's inputs are called ExG where it cannot know what they were wired to.
        inputs = [at for at, name in enumerate(names) if name.upper().startswith("EXG")]
        return inputs if len(inputs) > 1 else list(range(len(names)))
    elif "eeg" in kinds:
        # In caps and depth electrodes numbered A1, A2 ... D32, only a few names look like EEG.
        wanted = {"eeg", "unknown"}
    else:
        wanted = {"body", "unknown"}
    return [at for at, found in enumerate(kinds) if found in wanted] or list(range(len(names)))


def table_source(format: str, recording: Recording) -> Source:
    """A recording in a format that may hold anything, EEG or not."""
    return Source.of(format, recording, usual_channels(recording.channels, clinical=False))


def choose(source: Source, channels: Channels, exclude: Channels, montage: str | None) -> Recording:
    """One recording from a source. Names that only the montage has are looked up after it."""
    names = source.channels
    wanted, unwanted = as_list(channels), as_list(exclude)
    if channels is not None and not wanted:
        raise InputError("No channel was chosen. Name at least one, or leave the option out.")
    if montage is None:
        return _take(source, wanted, unwanted)
    derived = any(not _matches(names, item) for item in wanted)
    early = [item for item in unwanted if _matches(names, item)]
    recording = apply_montage(_take(source, [] if derived else wanted, early), montage)
    late = [item for item in unwanted if item not in early]
    return _take(Source.of(source.format, recording), wanted if derived else [], late)


class RowFilter:
    """The same choice for rows that arrive one batch at a time, with no recording behind them."""

    def __init__(self, rows: ArrayRecording, chosen: Recording) -> None:
        self._rows, self._chosen = rows, chosen
        self.channels, self.units, self.notes = chosen.channels, chosen.units, chosen.notes

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        self._rows._values = samples
        return self._chosen._read(0, len(samples))


def row_filter(
    names: Sequence[str],
    units: Sequence[str],
    channels: Channels = None,
    exclude: Channels = None,
    montage: str | None = None,
) -> RowFilter:
    rows = ArrayRecording(np.empty((0, len(names))), names)
    rows.units = tuple(units)
    return RowFilter(rows, choose(table_source("stream", rows), channels, exclude, montage))


def positions(source: Source, wanted: list[str | int], unwanted: list[str | int]) -> list[int]:
    """The positions of the wanted channels, or of the usual ones, less the unwanted."""
    names = source.channels
    chosen: dict[int, None] = {}
    for item in wanted:
        found = _find(names, item)
        if len({normalize(names[at]) for at in found}) > 1:
            options = listing(names[at] for at in found)
            raise InputError(f"The channel {item!r} could be any of {options}. Give its full name.")
        chosen[found[0]] = None
    dropped = {at for item in unwanted for at in _find(names, item)}
    kept = [at for at in chosen or source.usual if at not in dropped]
    if not kept:
        raise InputError("Every channel is excluded. Leave at least one in.")
    return kept


def part_read(source: Source, channels: Channels) -> Recording:
    """The part whose rate the chosen channels will have."""
    named = [at for item in as_list(channels) for at in _matches(source.channels, item)]
    return source.parts[source.main_part(named or source.usual)]


def as_list(items: Channels) -> list[str | int]:
    if items is None:
        return []
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _take(source: Source, wanted: list[str | int], unwanted: list[str | int]) -> Recording:
    names = source.channels
    kept = positions(source, wanted, unwanted)
    part = source.parts[source.main_part(kept)]
    if wanted and any(source.part_of(at) is not part for at in kept):
        rates = listing(f"{names[at]} at {source.part_of(at).rate:g} Hz" for at in kept)
        raise InputError(f"The chosen channels differ in rate: {rates}. Choose those of one rate.")
    columns = [source.places[at][1] for at in kept if source.part_of(at) is part]
    if len(source.parts) == 1 and columns == list(range(len(names))):
        return part
    recording = Columns(part, columns)
    left_out = [
        name if source.part_of(at) is part else f"{name} ({source.part_of(at).rate:g} Hz)"
        for at, name in enumerate(names)
        if at not in source.usual or (at in kept and source.part_of(at) is not part)
    ]
    if left_out and not wanted:
        eeg = "EEG " if all(kind(name) == "eeg" for name in recording.channels) else ""
        plural = "s" if len(columns) > 1 else ""
        recording.notes += (
            f"Chose {len(columns)} {eeg}channel{plural} of {len(names)}, and left out "
            f"{listing(left_out, 12)}. Use --channels to choose others.",
        )
    return recording


def _find(names: Sequence[str], item: str | int) -> list[int]:
    if found := _matches(names, item):
        return found
    raise InputError(
        f"There is no channel {item!r}. Give a position from 0 to {len(names) - 1}, "
        f"or one of these names: {listing(names)}."
    )


def _matches(names: Sequence[str], item: object) -> list[int]:
    """The positions that an item could mean, by the strictest rule that finds any."""
    if isinstance(item, bool | np.bool_):
        return []
    if isinstance(item, Integral):
        return [int(item) % len(names)] if -len(names) <= int(item) < len(names) else []
    if not isinstance(item, str):
        return []
    if item in names:
        return [at for at, name in enumerate(names) if name == item or name.startswith(f"{item} #")]
    if item.strip().isdecimal():
        return _matches(names, int(item))
    plain = normalize(item)
    if found := [at for at, name in enumerate(names) if normalize(name) == plain]:
        return found
    # "C3" also means "C3-A2" and "C3-Avg", but not the bipolar "C3-P3".
    pairs = enumerate(map(electrodes, names))
    return [at for at, pair in pairs if pair and pair[0] == plain and not _on_scalp(pair[1])]


def _on_scalp(reference: str) -> bool:
    return electrodes(reference) is not None and reference not in EARS
