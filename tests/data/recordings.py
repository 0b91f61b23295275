"""Small simulated files, written without the code under test."""

import warnings
from datetime import UTC, datetime

import h5py
import numpy as np

TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz".split()  # noqa: SIM905


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def integers(*shape, seed=0, bits=16):
    return np.random.default_rng(seed).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), shape)


def write_edf(path, signals, *, records=4, bdf=False, stamps=None, texts=None, **fields):
    """An EDF file, byte by byte, so that any field can be wrong.

    `signals` is (name, integers) pairs. `stamps` and `texts` go with each record into an annotation
    signal. A field of the signals takes one value or a list. By default, value = integer / 2 + 1.
    """
    size = 3 if bdf else 2
    names = [name for name, _ in signals]
    blocks = [
        np.asarray(values, "<i4").view("u1").reshape(-1, 4)[:, :size].reshape(records, -1)
        for _, values in signals
    ]
    if stamps is not None:
        names.append("BDF Annotations" if bdf else "EDF Annotations")
        entries = [
            f"{stamp:+}\x14\x14\0".encode() + (texts or {}).get(record, b"")
            for record, stamp in enumerate(stamps)
        ]
        blocks.append(np.array([list(entry.ljust(120, b"\0")) for entry in entries], "u1"))
    half = 2 ** (8 * size - 1)
    fixed = {
        "version": (8, b"\xffBIOSEMI" if bdf else 0),
        "patient": (80, "X X X X"),
        "recording": (80, "Startdate 02-MAR-2021 X X X"),
        "date": (8, "02.03.21"),
        "time": (8, "04.05.06"),
        "header_bytes": (8, 256 * (len(names) + 1)),
        "reserved": (44, "" if stamps is None else f"{'BDF' if bdf else 'EDF'}+D"),
        "n_records": (8, records),
        "seconds": (8, 1),
        "n_signals": (4, len(names)),
    }
    each = {
        "label": (16, names),
        "transducer": (80, ""),
        "unit": (8, "uV"),
        "physical_min": (8, -half // 2 + 1),
        "physical_max": (8, half // 2),
        "digital_min": (8, -half),
        "digital_max": (8, half - 2),
        "filter": (80, ""),
        "samples": (8, [block.shape[1] // size for block in blocks]),
        "spare": (32, ""),
    }
    header = b""
    for key, (width, default) in (fixed | each).items():
        value = fields.pop(key, default)
        cells = value if isinstance(value, list) else [value] * (len(names) if key in each else 1)
        for cell in cells:
            header += (cell if isinstance(cell, bytes) else str(cell).encode()).ljust(width)
    assert not fields and len(header) == 256 * (len(names) + 1)
    path.write_bytes(header + np.hstack(blocks).tobytes())
    return path


def write_eeg(path, names, *, rate=8, **options):
    """An EDF file of one rate, and its samples [time, channel]."""
    digital = integers(options.get("records", 4) * rate, len(names))
    return write_edf(path, list(zip(names, digital.T, strict=True)), **options), digital / 2 + 1


def write_nwb(path, digital, **series):
    """An ElectricalSeries named "eeg" on electrodes Pz, Fp1 and Cz, with one epoch, by pynwb."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pynwb

        file = pynwb.NWBFile("simulated", "test", datetime(2021, 3, 2, 4, 5, 6, tzinfo=UTC))
        group = file.create_electrode_group("cap", "cap", "scalp", file.create_device("amplifier"))
        file.add_electrode_column("label", "name")
        for name in ("Fp1", "Cz", "O1", "Pz"):
            file.add_electrode(group=group, location="scalp", label=name)
        region = file.create_electrode_table_region([3, 0, 1], "used")
        eeg = pynwb.ecephys.ElectricalSeries(name="eeg", data=digital, electrodes=region, **series)
        file.add_acquisition(eeg)
        file.add_epoch(11.0, 12.5, ["seizure", "left"])
        with pynwb.NWBHDF5IO(path, "w") as output:
            output.write(file)
    return path


def write_hdf5(path, datasets, attributes=None, **options):
    """`attributes` maps the name of a dataset or group to its own."""
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file.create_dataset(name, data=values, **options)
        for name, own in (attributes or {}).items():
            file[name].attrs.update(own)
    return path
