import os
import zipfile
from datetime import timedelta

import actfast
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from experiments.simulation.devices import START, STEPS, WRITERS, write_cwa, write_gt3x
from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.calendars import timestamp_of
from mogpcpd.data.formats.wearables import actigraph, axivity, geneactiv
from tests.data.recordings import integers

DIGITAL = integers(6000, 3, bits=12) & ~3
WHOLE = [(0.0, DIGITAL)]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in (actigraph, axivity, geneactiv):
        monkeypatch.setattr(module, "_BATCH_BYTES", 2**13)


@pytest.fixture(params=WRITERS)
def written(request, tmp_path):
    return lambda *given: WRITERS[request.param](tmp_path / f"a{request.param}", *given)


def by_actfast(path, sensor="acceleration"):
    tables = actfast.read(path)["timeseries"].values()
    return next(table[sensor] for table in tables if sensor in table)


def test_a_file_gives_g_on_its_own_clock_and_no_name(written):
    recording = open_recording(written(WHOLE))
    assert (recording.channels, recording.units) == (("x", "y", "z"), ("g",) * 3)
    assert (recording.rate, recording.start_time, recording.notes) == (100, START, ())
    assert_array_equal(recording.read(), DIGITAL / STEPS)


@pytest.mark.parametrize("layout", ["plain", "packed", "old"])
@pytest.mark.parametrize("rate", [30, 25])
def test_each_layout_of_actigraph(tmp_path, layout, rate):
    recording = open_recording(write_gt3x(tmp_path / "a.gt3x", WHOLE, rate, layout=layout))
    assert (recording.rate, recording.start_time) == (rate, START)
    assert_array_equal(recording.read(), DIGITAL / STEPS)
    assert_array_equal(recording.read(1234, 1301), DIGITAL[1234:1301] / STEPS)


def test_the_example_in_actigraphs_specification(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.gt3x", "w") as archive:
        archive.writestr("info.txt", "Serial Number: NEO1\nSample Rate: 30\n")
        archive.writestr("activity.bin", bytes.fromhex("006008EBD007009EBF007008EBF0"))
    samples = open_recording(tmp_path / "a.gt3x").read()
    assert_allclose(samples * 341, [[8, 6, -323], [9, 7, -321], [8, 7, -321]])


def test_packed_axivity_agrees_with_actfast(tmp_path):
    path = write_cwa(tmp_path / "a.cwa", WHOLE, packed=True)
    assert_array_equal(open_recording(path).read(), DIGITAL / STEPS)
    assert_array_equal(by_actfast(path), DIGITAL / STEPS)


def test_a_gyroscope_is_read_when_asked_for(tmp_path):
    digital = integers(400, 6)
    path = write_cwa(tmp_path / "a.cwa", [(0.0, digital)])
    assert_array_equal(open_recording(path).read(), digital[:, :3] / STEPS)
    gyroscope = open_recording(path, ["gyro_x", "gyro_y", "gyro_z"])
    assert_array_equal(gyroscope.read(), digital[:, 3:] * 2000 / 2**15)


@pytest.mark.parametrize(
    "name",
    ["axivity/ax3_testfile.cwa", "axivity/axivity_ax6.cwa", "geneactiv/GENEActiv_testfile.bin"],
)
def test_real_files_agree_with_actfast(shared, name):
    path = shared / "devices" / name
    assert_allclose(open_recording(path).read(), by_actfast(path), atol=1e-6)
    if "ax6" in name:
        gyroscope = open_recording(path, [3, 4, 5]).read()
        assert_allclose(gyroscope, by_actfast(path, "gyroscope"), atol=1e-4)


def test_a_sensor_that_runs_slow_has_the_rate_that_it_truly_had(tmp_path):
    recording = open_recording(write_cwa(tmp_path / "a.cwa", WHOLE, 97.5))
    assert recording.rate == pytest.approx(97.5, rel=1e-4)
    assert_array_equal(recording.read(), DIGITAL / STEPS)


def test_a_drifting_sensor_stays_with_the_clock(tmp_path):
    times = np.cumsum(np.linspace(0.78, 0.82, 300)) - 0.78
    rows = np.arange(300 * 80)
    digital = np.column_stack([rows, rows, rows])
    pieces = zip(times, np.split(digital, 300), strict=True)
    recording = open_recording(write_cwa(tmp_path / "a.cwa", pieces))
    held = recording.read()[:, 0] * STEPS
    stamps = np.interp(held, np.r_[rows[::80], len(rows)], np.r_[times, times[-1] + 0.82])
    assert np.abs(stamps * recording.rate - np.arange(len(held))).max() < 5
    assert not recording.gaps and "dropped" in recording.notes[-1]


def test_a_clock_that_is_set_back_loses_no_row(written):
    recording = open_recording(written([(0.0, DIGITAL[:2400]), (10.0, DIGITAL[2400:])]))
    assert_array_equal(recording.read(), DIGITAL / STEPS)
    assert timestamp_of(recording, 2500) == START + timedelta(seconds=11)


def test_a_clock_that_leaps_by_years_is_refused(written):
    with pytest.raises(InputError, match="jumps ahead by 1,157 days"):
        open_recording(written([(0.0, DIGITAL[:2400]), (1e8, DIGITAL[2400:])]))


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_damaged_page_is_a_gap_and_the_rest_is_read(tmp_path, suffix):
    path = WRITERS[suffix](tmp_path / f"a{suffix}", WHOLE)
    members = {}
    if suffix == ".gt3x":
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    data = bytearray(members.get("log.bin") or path.read_bytes())
    data[len(data) // 2 + 999 : len(data) // 2 + 1002] = b"?!?"
    if members:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("info.txt", members["info.txt"])
            # Zeros between records are no damage.
            archive.writestr("log.bin", bytes(data[:609] + bytes(7) + data[609:]))
    else:
        path.write_bytes(data)
    recording = open_recording(path)
    ((start, stop),) = recording.gaps
    expected = DIGITAL / STEPS
    expected[start:stop] = np.nan
    assert stop - start <= 300 and recording.notes[0].endswith("were left out: 1.")
    assert_array_equal(recording.read(), expected)


def test_a_cut_file_is_read_as_far_as_it_goes_or_refused_by_name(written):
    path = written(WHOLE)
    for size in (path.stat().st_size // 2 + 99, 700, 100):
        os.truncate(path, size)
        try:
            recording = open_recording(path)
        except InputError as error:
            assert path.name in str(error) and "Simulated" not in str(error)
        else:
            assert "cut" in recording.notes[0].lower()
            assert_array_equal(recording.read(), DIGITAL[: recording.n_samples] / STEPS)


def test_a_file_with_no_samples_says_so(written):
    with pytest.raises(InputError, match=r"holds no (samples|raw acceleration)"):
        open_recording(written([]))
