import tracemalloc
from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mogpcpd import InputError
from mogpcpd.data import Label, open_recording
from mogpcpd.data.formats.edf import reader as edf
from mogpcpd.data.labels import read_labels
from tests.data.recordings import integers, noise, write_edf, write_eeg


@pytest.fixture
def path(tmp_path):
    return tmp_path / "eeg.edf"


def assert_agrees_with_edfio(path):
    twin = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
    for position, signal in enumerate(twin.signals):
        recording = open_recording(path, [position])
        samples = recording.read()[:, 0]
        step = np.ptp(signal.physical_range) / np.ptp(signal.digital_range)
        np.testing.assert_allclose(samples[~np.isnan(samples)], signal.data, 0, 1e-6 * step)
        assert recording.rate == pytest.approx(signal.sampling_frequency)
    assert [
        (pytest.approx(label.onset), label.duration, label.text) for label in recording.labels
    ] == [(note.onset, note.duration or 0, note.text) for note in twin.annotations]


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize("batch", [2**20, 2000, 10], ids=["whole", "batches", "huge records"])
def test_a_file_of_edfio_reads_as_edfio_reads_it(tmp_path, monkeypatch, suffix, batch):
    monkeypatch.setattr(edf, "BATCH_BYTES", batch)
    file, signal = (edfio.Edf, edfio.EdfSignal) if suffix == "edf" else (edfio.Bdf, edfio.BdfSignal)
    signals = [signal(40 * noise(7 * rate) + 5, rate, label=f"s{rate}") for rate in (100, 7, 64)]
    notes = [edfio.EdfAnnotation(1.5, 2, "seizure"), edfio.EdfAnnotation(6.25, None, "wach \u00e9")]
    start = datetime(2020, 1, 1, 1, 2, 3, 250000).time()
    file(signals, annotations=notes, starttime=start).write(tmp_path / f"a.{suffix}")
    assert_agrees_with_edfio(tmp_path / f"a.{suffix}")


def test_real_files_read_as_edfio_reads_them(shared):
    paths = [path for path in (shared / "formats/edf").iterdir() if "Hypnogram" not in path.name]
    assert paths
    for path in paths:
        assert_agrees_with_edfio(path)


def test_bdf_keeps_the_sign_and_all_24_bits(path):
    digital = np.array([-(2**23), -1, 0, 1, 255, 256, 65536, 2**23 - 1])
    recording = open_recording(write_edf(path, [("Cz", digital)], bdf=True))
    np.testing.assert_array_equal(recording.read()[:, 0], digital / 2 + 1)


def test_repeated_and_blank_labels_become_distinct(path):
    _, samples = write_eeg(path, ["left", "left", "", "left"])
    recording = open_recording(path)
    assert recording.channels == ("left", "left #2", "ch2", "left #3")
    np.testing.assert_array_equal(recording.read(), samples)
    assert "left #2" in recording.notes[0]


@pytest.mark.parametrize(
    "limits",
    [
        {"digital_min": [-32768, 5], "digital_max": [32766, 5]},
        {"physical_min": [-16383, 0], "physical_max": [16384, 0]},
        {"physical_max": [16384, ""]},
        {"physical_max": [16384, "nan"]},
    ],
)
def test_limits_that_give_no_scale_leave_raw_integers_and_say_so(path, limits):
    _, samples = write_eeg(path, ["Cz", "Pz"], **limits)
    recording = open_recording(path)
    np.testing.assert_array_equal(recording.read(), (samples - [0, 1]) * [1, 2])
    assert recording.units == ("uV", "")
    assert "Pz" in recording.notes[0] and "raw integers" in recording.notes[0]


def test_decimal_commas_are_read_as_points(path):
    limits = {"physical_min": "-0,5", "physical_max": "1,5", "digital_min": 0, "digital_max": "8,0"}
    recording = open_recording(write_edf(path, [("Cz", [0, 2, 4, 8])], seconds="0,25", **limits))
    assert recording.read()[:, 0].tolist() == [-0.5, 0, 0.5, 1.5]
    assert recording.rate == 4


@pytest.mark.parametrize("count", [-1, 0, 2, 99999999, ""])
def test_the_size_of_the_file_overrules_the_count_of_records(path, count):
    _, samples = write_eeg(path, ["Cz"], n_records=count)
    recording = open_recording(path)
    np.testing.assert_array_equal(recording.read(), samples)
    assert "Read the 4 in the file" in recording.notes[0]


def test_a_cut_last_record_is_left_out(path):
    _, samples = write_eeg(path, ["Cz", "Pz"])
    path.write_bytes(path.read_bytes()[:-5])
    recording = open_recording(path)
    np.testing.assert_array_equal(recording.read(), samples[:24])
    assert "cut short" in recording.notes[-1]


@pytest.mark.parametrize("bdf", [False, True])
def test_gaps_read_as_missing_and_keep_the_clock(path, bdf):
    texts = {3: b"+6.75\x150.5\x14spike\x14\0"}
    _, samples = write_eeg(path, ["Cz"], stamps=[0.25, 1.25, 3.75, 6.25], texts=texts, bdf=bdf)
    recording = open_recording(path)
    assert recording.gaps == ((16, 28), (36, 48))
    expected = np.full((56, 1), np.nan)
    expected[np.r_[:16, 28:36, 48:56]] = samples
    np.testing.assert_array_equal(recording.read(), expected)
    assert recording.labels == (Label(6.5, 0.5, "spike"),)
    assert recording.start_time == datetime(2021, 3, 2, 4, 5, 6, 250000)


def test_rounded_stamps_make_no_gap(path):
    stamps = [round(record * 0.3125, 3) for record in range(4)]
    write_eeg(path, ["Cz"], rate=1280, stamps=stamps, seconds=0.3125)
    assert open_recording(path).gaps == ()


@pytest.mark.parametrize(
    ("stamps", "cause"), [([0, 1, 0, 1], "goes back"), ([0, 1, 2, 10**8], "skips 1,157 days")]
)
def test_an_impossible_clock_is_refused_unless_the_file_is_continuous(path, stamps, cause):
    write_eeg(path, ["Cz"], stamps=stamps)
    with pytest.raises(InputError, match=cause):
        open_recording(path)
    write_eeg(path, ["Cz"], stamps=stamps, reserved="EDF+C")
    recording = open_recording(path)
    assert recording.n_samples == 32 and cause in recording.notes[0]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_either_encoding_is_read_in_header_and_annotations(path, encoding):
    name, unit, text = ("R\u00fccken", "\u00b5V", "d\u00e9but")
    texts = {0: b"+1\x14" + text.encode(encoding) + b"\x14\0"}
    signals = [(name.encode(encoding), integers(8))]
    write_edf(path, signals, unit=unit.encode(encoding), stamps=range(4), texts=texts)
    recording = open_recording(path)
    assert (recording.channels, recording.units) == ((name,), (unit,))
    assert recording.labels == (Label(1, 0, text),)


def test_a_blank_unit_and_fields_padded_with_nul_are_ordinary(path):
    _, samples = write_eeg(path, [b"Cz\0\0"], unit="", digital_max=b"32766\0\0\0", seconds=b"1\0")
    recording = open_recording(path)
    assert (recording.channels, recording.units, recording.notes) == (("Cz",), ("",), ())
    np.testing.assert_array_equal(recording.read(), samples)


def test_a_short_record_gives_a_round_rate(path):
    write_eeg(path, ["Cz"], rate=7, seconds=0.07)
    assert open_recording(path).rate == 100


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"recording": "Startdate X X X X"}, None),
        ({"recording": "ward 3"}, datetime(2021, 3, 2, 4, 5, 6)),
        ({"recording": "Startdate 02-MAR-1921 X X X"}, datetime(1921, 3, 2, 4, 5, 6)),
        (
            {"recording": "Startdate 02-MAR-2121 X X X", "date": "02.03.yy"},
            datetime(2121, 3, 2, 4, 5, 6),
        ),
        ({"recording": "", "date": "00.00.00"}, None),
    ],
)
def test_the_start_is_the_fullest_date_or_unknown(path, fields, expected):
    write_eeg(path, ["Cz"], **fields)
    assert open_recording(path).start_time == expected


def test_a_file_of_annotations_only_is_named_and_gives_its_labels(path):
    texts = {0: b"+30.25\x1560\x14Sleep stage W\x14\0"}
    write_edf(path, [], records=1, stamps=[0.25], texts=texts, seconds=0)
    with pytest.raises(InputError, match="annotations only"):
        open_recording(path)
    assert list(read_labels(path)) == [Label(30, 60, "Sleep stage W")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"n_signals": 9999}, "limit is 4,096"),
        ({"n_signals": 900}, "ends inside the header"),
        ({"n_signals": "x"}, "no number of signals"),
        ({"samples": 99999999}, "no whole data record"),
        ({"samples": -8}, "no number of samples"),
        ({"samples": 0}, "no number of samples"),
        ({"seconds": 0}, "no duration"),
        ({"seconds": "1e-30"}, "rate in the header"),
    ],
)
def test_absurd_claims_of_a_header_are_refused(path, fields, cause):
    write_eeg(path, ["Cz"], **fields)
    with pytest.raises(InputError, match=cause):
        open_recording(path)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    at=st.integers(0, 1500),
    damage=st.sampled_from([b"\xff", b"-", b"9e99", b"\0", b"0", b" ", None]),
)
def test_damage_anywhere_gives_samples_or_an_input_error(tmp_path_factory, at, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.edf"
    raw = write_eeg(path, ["Cz", "Pz"], stamps=[0, 1, 3, 4])[0].read_bytes()
    path.write_bytes(raw[:at] + damage + raw[at + len(damage) :] if damage else raw[:at])
    try:
        recording = open_recording(path)
    except InputError as error:
        assert path.name in str(error)
    else:
        assert np.isfinite(recording.read(0, 4)).all()


def test_a_file_that_shrinks_after_opening_is_not_misread(path):
    recording = open_recording(write_eeg(path, ["Cz"])[0])
    path.write_bytes(path.read_bytes()[:-16])
    with pytest.raises(InputError, match="shorter"):
        recording.read()


@pytest.mark.parametrize(("records", "bdf"), [(400, False), (400, True), (1, True)])
def test_opening_and_a_short_read_hold_little_of_the_file(path, records, bdf):
    write_edf(path, [("Cz", np.zeros(2_000_000))], records=records, bdf=bdf)
    tracemalloc.start()
    open_recording(path).read(1_000_000, 1_001_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 10
