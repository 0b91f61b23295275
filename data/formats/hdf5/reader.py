"""HDF5 files: which kind one is, and which of its datasets to read."""

from pathlib import Path

import h5py

from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.source import Request, Source

from .dataset import hdf5_errors, open_file, text
from .nwb import is_series, open_series
from .pandas_tables import frame_length, open_pandas
from .plain import clock_of, columns_of, is_signal, open_columns, open_plain
from .store_layout import FORMAT, VISITING, read_store


def open_hdf5(path: Path, request: Request) -> Source:
    dataset, rate, keep = request.dataset, request.rate, request.keep
    with VISITING, hdf5_errors(path), open_file(path) as file:
        format = text(file.attrs.get("format", ""))
        if format == FORMAT:
            if dataset is not None and str(dataset).strip("/") != "samples":
                raise InputError(f"{path} is a store, with one recording. Leave the dataset out.")
            return read_store(path, file)
        if format.startswith("mogpcpd-") and dataset is None:
            raise InputError(
                f"{path} is a {format.replace('-', ' ')}, not a recording. "
                "Give the recording that it was made from."
            )
        chosen = _choose(path, file, dataset)
        name = _name(chosen)
        if isinstance(chosen, h5py.Dataset):
            return table_source(f"HDF5 dataset {name}", open_plain(path, chosen, rate, keep))
        if is_series(chosen):
            return table_source(f"NWB series {name}", open_series(path, chosen, rate))
        if frame_length(chosen):
            return table_source(f"pandas table {name}", open_pandas(path, chosen, rate, keep))
        return table_source(f"HDF5 group {name}", open_columns(path, chosen, rate, keep))


def _choose(path: Path, file: h5py.File, name: str | None) -> h5py.Dataset | h5py.Group:
    """A plain dataset, or a group: an NWB series, a DataFrame, or a dataset for each channel."""
    named = file.get(str(name)) if name else None
    if isinstance(named, h5py.Dataset):
        return named.parent if is_series(named.parent) and named == named.parent["data"] else named
    if isinstance(named, h5py.Group) and is_series(named):
        return named
    found = _candidates(file)
    if not found:
        raise InputError(
            f"{path} holds no numeric dataset of one or two dimensions. "
            "Save the samples as [time, channel]."
        )
    groups = {item.parent.name: item.parent for item in found if isinstance(item, h5py.Dataset)}
    tables = [group for group in groups.values() if columns_of(group)]
    if named is not None and named.name in (group.name for group in tables):
        return named
    part = f"/{name or ''}/".replace("//", "/").replace("//", "/")
    matching = [item for item in found if part in f"/{_name(item)}/"]
    if len(matching) == 1:
        return matching[0]
    options = listing(map(_described, matching or found))
    fault = f"holds {len(matching)} datasets" if matching else f"has no dataset {name!r}"
    whole = f" To read a group's datasets as channels, give its name: {listing(map(_name, tables))}"
    raise InputError(f"{path} {fault}. Choose one with --dataset: {options}.{whole * bool(tables)}")


def _candidates(file: h5py.File) -> list[h5py.Dataset | h5py.Group]:
    names: list[str] = []
    file.visit(names.append)
    frames: list[h5py.Group] = []
    series, plain = [], []
    for item in map(file.get, names):
        if any(_name(item).startswith(f"{_name(frame)}/") for frame in frames):
            continue
        if isinstance(item, h5py.Group) and is_series(item) and is_signal(item.get("data")):
            series.append(item)
        elif frame_length(item):
            frames.append(item)
        elif is_signal(item):
            plain.append(item)
    if series or "nwb_version" in file.attrs:
        return series
    clocks = {clock.name for item in plain[:100] if (clock := clock_of(item)) is not None}
    signals = [item for item in plain if item.name not in clocks and not item.is_scale]
    return frames + (signals or plain)


def _name(item: h5py.Dataset | h5py.Group) -> str:
    return text(item.name)[1:] or "/"


def _described(item: h5py.Dataset | h5py.Group) -> str:
    if rows := frame_length(item):
        return f"{_name(item)} ({rows} rows)"
    return f"{_name(item)} {(item['data'] if isinstance(item, h5py.Group) else item).shape}"
