"""What every reader promises, whatever it reads."""

import gzip
import os
import pickle
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import polars
import pytest
import xarray
from scipy.io import savemat

from experiments.simulation import devices
from mogpcpd.data import StoreWriter, convert, open_recording
from mogpcpd.data import recording as recording_module
from mogpcpd.data.clocks import timed
from mogpcpd.data.formats.edf import reader as edf
from mogpcpd.data.formats.hdf5 import dataset as hdf5_dataset
from mogpcpd.data.formats.wearables import pages
from mogpcpd.data.store import conversion

from . import eeg_files
from .recordings import integers, write_edf, write_hdf5, write_nwb

RATE = 50
NAMES = ["left", "middle", "right"]
DIGITAL = integers(600, 3)
VALUES = DIGITAL / 2 + 1
# Seconds 4 and 5 are never recorded.
KEPT = np.r_[:200, 300:600]
GAPPED = np.where(np.isin(np.arange(600), KEPT)[:, None], VALUES, np.nan)
TABLE = pd.DataFrame({"time": KEPT / RATE} | dict(zip(NAMES, VALUES[KEPT].T, strict=True)))


def written(path, write):
    write(path)
    return path


def hdf5(folder, datasets, **options):
    return write_hdf5(folder / "plain.h5", datasets, **options)


def continuous(folder, *extra, **options):
    signals = [*zip(NAMES, DIGITAL.T, strict=True), *extra]
    return write_edf(folder / "a.edf", signals, **{"records": 12, **options})


def interrupted(folder):
    signals = list(zip(NAMES, DIGITAL[KEPT].T, strict=True))
    return write_edf(folder / "a.edf", signals, records=10, stamps=KEPT[::RATE] // RATE)


def stored(source, folder):
    return written(folder / "store.h5", lambda path: convert(source, path))


def live(folder):
    with StoreWriter(folder / "live.h5", NAMES, rate=RATE) as writer:
        for piece in np.array_split(VALUES, 7):
            writer.append(piece)
    return writer.path


def npy(folder, values):
    return written(folder / "a.npy", lambda path: np.save(path, values))


def nwb(folder, rows, **clock):
    return write_nwb(folder / "a.nwb", DIGITAL[rows], conversion=0.5, offset=1.0, **clock)


def arff(folder):
    declared = "".join(f"@attribute {name} real\n" for name in NAMES)
    rows = pd.DataFrame(VALUES).to_csv(header=False, index=False)
    return written(folder / "a.arff", lambda path: path.write_text(f"{declared}@data\n{rows}"))


def bids_motion(folder):
    (folder / "sub-1_channels.tsv").write_text("\n".join(["name", *NAMES]))
    (folder / "sub-1_motion.json").write_text(f'{{"SamplingFrequency": {RATE}}}')
    return written(folder / "sub-1_motion.tsv", lambda path: np.savetxt(path, VALUES, "%s", "\t"))


def of_device(suffix, folder):
    steps = DIGITAL >> 4
    pieces = [(0.0, steps[:200]), (300 / RATE, steps[300:])]
    path = devices.WRITERS[suffix](folder / f"a{suffix}", pieces, RATE)
    return path, np.where(np.isnan(GAPPED), np.nan, steps / devices.STEPS)


def through_mne(name, folder):
    """Volts are rounded on their way to microvolts, so the whole is the standard, once checked."""
    if name == "raw":
        source = eeg_files.make_raw(DIGITAL, RATE)
    else:
        source = eeg_files.WRITERS[name](folder, DIGITAL, RATE)
    whole = open_recording(source).read()
    np.testing.assert_allclose(whole, eeg_files.microvolts(name, DIGITAL), rtol=1e-6, atol=1e-3)
    return source, whole


WHOLE = {
    "array": lambda folder: VALUES,
    "array by columns": lambda folder: np.asfortranarray(VALUES, ">f4"),
    "nested lists": lambda folder: VALUES.tolist(),
    "frame": lambda folder: pd.DataFrame(VALUES, columns=NAMES),
    "npy": lambda folder: npy(folder, VALUES),
    "npy transposed": lambda folder: npy(folder, VALUES.T.copy()),
    "edf": continuous,
    "edf in one record": lambda folder: continuous(folder, records=1, seconds=12),
    "edf+c": lambda folder: continuous(folder, stamps=range(12), reserved="EDF+C"),
    "edf of mixed rates": lambda folder: continuous(folder, ("slow", integers(24))),
    "bdf": lambda folder: continuous(folder, bdf=True),
    "hdf5": lambda folder: hdf5(folder, {"a": VALUES}),
    "hdf5 transposed": lambda folder: hdf5(folder, {"a": VALUES.T}),
    "hdf5 gzip": lambda folder: hdf5(folder, {"a": VALUES}, chunks=(64, 2), compression="gzip"),
    "hdf5 lzf": lambda folder: hdf5(folder, {"a": VALUES.T}, chunks=(2, 64), compression="lzf"),
    "nwb": lambda folder: nwb(folder, slice(None), rate=float(RATE)),
    "store": lambda folder: stored(continuous(folder), folder),
    "live store": live,
    "polars": lambda folder: polars.DataFrame(VALUES, NAMES, orient="row"),
    "xarray": lambda folder: xarray.DataArray(VALUES, {"channel": NAMES}, ["time", "channel"]),
    "matlab": lambda folder: written(folder / "a.mat", lambda path: savemat(path, {"a": VALUES})),
    "arff": arff,
    "bids motion": bids_motion,
    "text": lambda folder: written(folder / "a.txt", lambda path: np.savetxt(path, VALUES)),
}
WITH_GAP = {
    "timed frame": lambda folder: TABLE,
    "structured npy": lambda folder: npy(folder, TABLE.to_records(index=False)),
    "edf+d": interrupted,
    "hdf5 with a clock": lambda folder: hdf5(folder, {"a": VALUES[KEPT], "t": KEPT / RATE}),
    "hdf5 table": lambda folder: hdf5(folder, {"a": TABLE.to_records(index=False)}),
    "stamped nwb": lambda folder: nwb(folder, KEPT, timestamps=KEPT / RATE),
    "store with a gap": lambda folder: stored(interrupted(folder), folder),
    "parquet": lambda folder: written(
        folder / "a.parquet", lambda path: TABLE.to_parquet(path, row_group_size=70)
    ),
    "workbook": lambda folder: written(
        folder / "a.xlsx", lambda path: TABLE.to_excel(path, index=False)
    ),
    "timed text": lambda folder: written(
        folder / "a.csv", lambda path: TABLE.to_csv(path, index=False)
    ),
    "packed text": lambda folder: written(
        folder / "a.csv.gz",
        lambda path: path.write_bytes(gzip.compress(TABLE.to_csv(index=False).encode())),
    ),
}


@pytest.fixture(scope="module", autouse=True)
def small_pieces():
    """So that 600 samples cross every kind of boundary."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (recording_module, hdf5_dataset, conversion, timed, pages):
            patch.setattr(module, "CHUNK_VALUES", 256)
        patch.setattr(conversion, "CHUNK_BYTES", 400)
        patch.setattr(edf, "BATCH_BYTES", 1000)
        yield


@pytest.fixture(
    scope="module", params=[*WHOLE, *WITH_GAP, *devices.WRITERS, *eeg_files.WRITERS, "raw"]
)
def case(request, tmp_path_factory, small_pieces):
    name, folder = request.param, tmp_path_factory.mktemp("contract")
    if name in WHOLE | WITH_GAP:
        return (WHOLE | WITH_GAP)[name](folder), GAPPED if name in WITH_GAP else VALUES
    return (of_device if name in devices.WRITERS else through_mne)(name, folder)


def assert_same(samples, expected):
    np.testing.assert_array_equal(samples, expected, strict=True)


def test_the_description_is_true(case):
    source, expected = case
    with open_recording(source) as recording:
        assert (recording.n_samples, len(set(recording.channels))) == expected.shape
        assert len(recording.units) == 3
        assert all(type(word) is str for word in recording.channels + recording.units)
        assert recording.gaps == (((200, 300),) if np.isnan(expected).any() else ())
        assert recording.rate == RATE or (recording.rate is None and expected is VALUES)
        assert recording.path == (source if isinstance(source, Path) else None)
    with open_recording(source, rate=RATE) as recording:
        assert (recording.rate, recording.n_samples) == (RATE, 600)


def test_chunks_equal_the_whole_in_any_order(case):
    source, expected = case
    random = np.random.default_rng(0)
    cuts = sorted({0, 1, 199, 200, 201, 300, 599, 600, *random.integers(0, 600, 12)})
    with open_recording(source) as recording:
        assert_same(recording.read(), expected)
        chunks = list(recording.chunks(3, 590))
        assert len(chunks) > 1
        assert_same(np.concatenate(chunks), expected[3:590])
        for start, stop in random.permutation(list(pairwise(cuts))):
            assert_same(recording.read(start, stop), expected[start:stop])


def test_bounds_are_those_of_a_slice(case):
    source, expected = case
    with open_recording(source) as recording:
        for start, stop in [(590, 10**12), (-5, None), (7, 7), (9, 2), (600, 700)]:
            assert_same(recording.read(start, stop), expected[start:stop])
        assert_same(recording.read(2.0, 0.1 * 30), expected[2:3])


def test_chosen_channels_equal_columns_of_the_whole(case):
    source, expected = case
    with open_recording(source, [2, 0]) as recording:
        assert_same(recording.read(150, 350), expected[150:350, [2, 0]])
        last, first = recording.channels
    with open_recording(source, [first, last], exclude=first) as recording:
        assert_same(recording.read(), expected[:, [2]])


def test_what_is_read_is_the_callers_to_change(case):
    source, expected = case
    with open_recording(source) as recording:
        recording.read(10, 20)[:] = 0
        assert_same(recording.read(10, 20), expected[10:20])


def test_closing_lets_go_of_the_file_and_a_later_read_works(case):
    source, expected = case
    with open_recording(source) as recording:
        recording.read()
    held = set()
    for descriptor in Path("/proc/self/fd").glob("*"):
        with suppress(OSError):
            held.add(os.readlink(descriptor))
    assert str(recording.path) not in held
    with recording:
        assert_same(recording.read(), expected)


def test_a_recording_can_be_sent_to_a_process_in_another_folder(case, monkeypatch, tmp_path):
    source, expected = case
    if isinstance(source, Path):
        monkeypatch.chdir(source.parent)
    with open_recording(source.name if isinstance(source, Path) else source) as recording:
        recording.read(0, 5)
        sent = pickle.dumps(recording)
    monkeypatch.chdir(tmp_path)
    with pickle.loads(sent) as copy:
        assert_same(copy.read(), expected)


def test_its_store_is_the_same_recording(case, tmp_path):
    source, expected = case
    with open_recording(source) as original, open_recording(stored(source, tmp_path)) as copy:
        assert_same(copy.read(), expected)
        for name in ("channels", "units", "rate", "start_time", "clock_start", "gaps", "labels"):
            assert getattr(copy, name) == getattr(original, name), name
