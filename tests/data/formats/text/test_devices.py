"""Simulated exports in the layouts of real devices, and the real ones where they are at hand."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data import open_recording

from .tables import VALUES, cells, stamp, table

N = 700
START, EPOCH = datetime(2024, 1, 14), datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)
XYZ, UNNAMED = ("x", "y", "z"), ("ch0", "ch1", "ch2")
JITTER = np.random.default_rng(1).uniform(-0.002, 0.002, N)
ACTIGRAPH = (
    "--- Data File Created By ActiGraph date format d/M/yyyy at 30 Hz  Filter Normal ---\n"
    "Start Time 08:58:00\nStart Date 4/2/2019\nEpoch Period (hh:mm:ss) 00:00:00\n-----\nx,y,z"
)
GENEACTIV = "Device Type,GENEActiv\0\0\nMeasurement Frequency,50.0 Hz\n\n" + "".join(
    f"Sensor type,{name}\nRange,-8 to 8\nUnits,g\n"
    for name in (*XYZ, "Lux Photodiode", "User button", "Linear active thermistor")
)

# The lines above the rows, a row, and the channels, rate and start that they mean.
DEVICES = {
    "HASC": ("", lambda i: f"{9656.2 + i / 100 + JITTER[i]:.6f},{cells(i)}", UNNAMED, 100, None),
    "phyphox": (
        '"Time (s)","x","y","z","Absolute acceleration (m/s^2)"',
        lambda i: f"{i / 400:.6E},{cells(i)},{np.linalg.norm(VALUES[i, :3]):.6E}",
        XYZ, 400, None,
    ),
    "Sensor Logger": (
        "time,seconds_elapsed,z,y,x",
        lambda i: f"{17 * 10**17 + i * 10**7},{0.05 + i / 100:.6f},{cells(i)}",
        XYZ[::-1], 100, EPOCH,
    ),
    "ActiGraph": (ACTIGRAPH, cells, XYZ, 30, datetime(2019, 2, 4, 8, 58)),
    "GENEActiv": (
        GENEACTIV,
        lambda i: f"{stamp(i / 50, '%Y-%m-%d %H:%M:%S:%f')},{cells(i)},{i % 5},0,28.5",
        XYZ, 50, START,
    ),
    "Axivity": (
        "", lambda i: f"{stamp(i / 100, '%Y-%m-%d %H:%M:%S.%f')},{cells(i)}", UNNAMED, 100, START,
    ),
    "Empatica": ("1700000000,1700000000,1700000000\n32.0,32.0,32.0", cells, UNNAMED, 32, EPOCH),
    "WISDM": (
        "", lambda i: f"33,Walk,{49105962326000 + i * 50_000_000},{cells(i)};", UNNAMED, 20, None,
    ),
    "OpenBCI": (
        "%Sample Rate = 250 Hz\nSample Index, x, y, z, Timestamp",
        lambda i: f"{i % 256}, {cells(i)}, {1.7e9 + i // 100 * 0.4 + i % 100 * 1e-5:.6f}",
        XYZ, 250, EPOCH,
    ),
    "PhysioNet": (
        "'Elapsed time','x','y','z'\n'hh:mm:ss.mmm','mV','mV','mV'",
        lambda i: f"'0:{i / 360:06.3f}',{cells(i)}",
        XYZ, 360, None,
    ),
    "Arduino": ("", lambda i: f"{stamp(i / 10, '%H:%M:%S.%f')} -> {cells(i)}", UNNAMED, 10, None),
    "Campbell": (
        '"TOA5","mast","CR1000","1","os"\n"TIMESTAMP","RECORD","x","y","z"\n'
        '"TS","RN","m/s","m/s","m/s"\n"","","Avg","Avg","Avg"',
        lambda i: f'"{stamp(600 * i)}",{i + 55},{cells(i)}',
        XYZ, 1 / 600, START,
    ),
}  # fmt: skip


@pytest.mark.parametrize("device", DEVICES)
def test_an_export_gives_its_axes_rate_and_start(opened, device):
    head, row, channels, rate, start = DEVICES[device]
    recording = opened(table(head, row, N))
    assert (recording.channels, recording.start_time) == (channels, start)
    assert recording.rate == pytest.approx(rate, rel=1e-3)
    assert_array_equal(recording.read(), VALUES[:N, :3])


def test_a_column_that_was_left_out_can_be_named(opened):
    head, row, *_ = DEVICES["GENEActiv"]
    recording = opened(table(head, row), channels=["Lux Photodiode", "x"])
    assert recording.read(3, 4).tolist() == [[3, VALUES[3, 0]]]


def test_real_exports_agree_with_other_readers(shared):
    expected = json.loads((shared / "formats" / "expected.json").read_text())
    names = [name for name in expected if name.endswith(".csv")]
    assert names
    for name in names:
        recording, known = open_recording(shared / "formats" / name), expected[name]
        found = (
            recording.rate,
            recording.n_samples / recording.rate,
            np.nanstd(recording.read()[:, 0]),
        )
        assert found == pytest.approx((known["rate"], known["duration"], known["std"]), rel=0.05)
        assert len(recording.channels) == known.get("channels", 3)


def test_real_hasc_rows_stay_within_three_samples_of_their_stamps(shared, opened):
    stamps = np.loadtxt(shared / "corpus" / "hasc" / "person671-acc.csv", delimiter=",", usecols=0)
    recording = opened("".join(f"{time},{time},0,0\n" for time in stamps.tolist()))
    placed = (recording.read()[:, 0] - recording.clock_start) * recording.rate
    assert np.nanmax(np.abs(placed - np.arange(len(placed)))) < 3
