"""Any source, written to a compressed store without loss."""

import math
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.data.atomic import atomic_write, check_writable
from mogpcpd.data.calendars import sample_at, time_of
from mogpcpd.data.channels.choice import Channels, as_list, choose, positions
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.hdf5.store_layout import describe_part, describe_store
from mogpcpd.data.opening import check_has_values, open_source
from mogpcpd.data.recording import CHUNK_VALUES, Packing, Recording
from mogpcpd.data.source import Source
from mogpcpd.data.views import Columns, Span

from .naming import check_store_name
from .output import new_hdf5

# Whole rows in chunks of this size inflate about twice as fast as a chunk for each channel.
CHUNK_BYTES = 2**18


def convert(
    source: Any,
    path: str | os.PathLike[str],
    *,
    channels: Channels = None,
    exclude: Channels = None,
    dataset: str | None = None,
    rate: float | None = None,
    montage: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write whatever `open_recording` opens to a store at `path`, atomically.

    Every channel is kept, at every rate, unless `channels`, `exclude` or `montage` say otherwise.
    `start` and `stop` are seconds, or samples with no rate. `progress` is called with the samples
    done and their total.
    """
    _check_differs(source.path if isinstance(source, Recording) else source, path)
    check_store_name(path)
    check_writable(path, overwrite=overwrite)
    channels = None if channels is None else as_list(channels)
    with closing(open_source(source, dataset, rate, channels)) as opened:
        kept = _narrowed(opened, channels, exclude, montage)
        if kept.parts[0].n_samples:
            kept = _cut(kept, start, stop)
        check_has_values(kept.parts[0], replace(kept, growing=False))
        with atomic_write(path, overwrite=overwrite) as temporary:
            with new_hdf5(temporary) as file:
                _write(file, kept, progress)
            file.close()


def _write(file: h5py.File, source: Source, progress: Callable[[int, int], None] | None) -> None:
    done, total = 0, sum(part.n_samples for part in source.parts)
    describe_store(file, source.parts[0], source.usual)
    for index, part in enumerate(source.parts):
        group = file.create_group(f"other_rates/{index}") if index else file
        where = [at for at, place in enumerate(source.places) if place[0] == index]
        for rows in _write_part(group, part, where):
            done += rows
            if progress:
                progress(done, total)


def _check_differs(source: Any, path: str | os.PathLike[str]) -> None:
    if isinstance(source, str | os.PathLike):
        with suppress(OSError):
            if Path(source).expanduser().samefile(Path(path).expanduser()):
                raise InputError(f"{path} is the source itself. Give the store another name.")


def _narrowed(source: Source, channels: Channels, exclude: Channels, montage: str | None) -> Source:
    """The channels to keep, with the part that is usually read as the first."""
    if channels is not None or montage is not None:
        return Source.of(source.format, choose(source, channels, exclude, montage))
    everything = replace(source, usual=tuple(range(len(source.places))))
    kept = positions(everything, [], as_list(exclude))
    usual = [kept.index(at) for at in source.usual if at in kept] or list(range(len(kept)))
    columns: dict[int, list[int]] = {source.main_part([kept[at] for at in usual]): []}
    places = []
    for part, column in (source.places[at] for at in kept):
        taken = columns.setdefault(part, [])
        places.append((list(columns).index(part), len(taken)))
        taken.append(column)
    parts = tuple(Columns(source.parts[part], taken) for part, taken in columns.items())
    return replace(source, parts=parts, places=tuple(places), usual=tuple(usual))


def _cut(source: Source, start: float | None, stop: float | None) -> Source:
    if start is None and stop is None:
        return source
    main = source.parts[0]
    length = time_of(main, main.n_samples)
    start, stop = start or 0, math.inf if stop is None else stop
    ends = (round(sample_at(main, min(time, length))) for time in (start, stop) if time >= 0)
    span = [time_of(main, sample) for sample in ends]
    if len(span) < 2 or span[0] >= span[1]:
        raise InputError(
            f"There are no samples between that start and stop: the recording lasts {length:g} "
            f"{'s' if main.rate else 'samples'}. Give a start inside it, and a later stop."
        )
    parts = (Span(part, *(round(sample_at(part, time)) for time in span)) for part in source.parts)
    return replace(source, parts=tuple(parts))


def _write_part(group: h5py.Group, part: Recording, where: list[int]) -> Iterator[int]:
    """Write one rate, and yield the number of rows at each step."""
    width = len(part.channels)
    packing = part._packing
    if packing is None or not packing.is_exact():
        packing = Packing.plain(np.dtype("<f8"), width)
    describe_part(group, part, packing, where)
    rows = 2 ** int(math.log2(max(CHUNK_BYTES // (width * packing.dtype.itemsize), 1)))
    samples = group.create_dataset(
        "samples",
        (part.n_samples, width),
        packing.dtype,
        maxshape=(None, width),
        chunks=(min(rows, max(part.n_samples, 1)), width),
        shuffle=_gains_by_shuffle(_packed(part.read(0, rows), packing)),
        compression="gzip",
        fillvalue=np.nan if packing.dtype.kind == "f" else 0,
    )
    step = rows * max(CHUNK_VALUES // (rows * width), 1)
    for begin in range(0, part.n_samples, step):
        values = part.read(begin, begin + step)
        # What is never written takes no room, and reads as the fill value.
        if not np.isnan(values).all():
            samples[begin : begin + len(values)] = _packed(values, packing)
        yield len(values)


def _packed(values: np.ndarray, packing: Packing) -> np.ndarray:
    if packing.dtype.kind != "f":
        values = np.nan_to_num(np.rint((values - packing.offset) / packing.scale), copy=False)
    return values.astype(packing.dtype)


def _gains_by_shuffle(stored: np.ndarray) -> bool:
    """Grouping like bytes suits measurements, but hides the repeats of numbers with few digits."""
    planes = stored.view(np.uint8).reshape(-1, stored.itemsize).T
    shuffled, plain = (len(zlib.compress(order.tobytes(), 1)) for order in (planes, stored))
    return shuffled < 1.1 * plain
