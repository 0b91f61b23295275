from pathlib import Path

import edfio
import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import convert, open_recording
from tests.mogpcpd.pictures.results import TEN_TWENTY
from tests.mogpcpd.seizures.signals import RATE, background, find, with_rhythm

NAMES = TEN_TWENTY.split()
SAMPLES = with_rhythm(background(120, 19), 80, 30, 4, columns=[10, 12, 14], size=7)


def write_edf(path, names=NAMES):
    path.parent.mkdir(parents=True, exist_ok=True)
    pairs = zip(np.ascontiguousarray(SAMPLES.T), names, strict=True)
    edfio.Edf([edfio.EdfSignal(column, RATE, label=name) for column, name in pairs]).write(path)
    return path


@pytest.fixture
def eeg(tmp_path):
    return write_edf(tmp_path / "sub-01/eeg/sub-01_task-rest_run-1_eeg.edf")


def sidecar(path, encoding="utf-8", **marks):
    rows = [f"{name}\t{marks.get(name, 'EEG good')}".replace(" ", "\t") for name in NAMES]
    path.write_text("\r\n".join(["name\ttype\tstatus", *rows, ""]), encoding, newline="")


def left_out(path, **options):
    with open_recording(path, **options) as recording:
        return sorted(set(NAMES) - set(recording.channels))


@pytest.mark.parametrize(("status", "count"), [("good", 1), ("n/a", 1), ("bad", 0)])
def test_a_rhythm_in_bad_channels_is_no_seizure(eeg, status, count):
    marks = dict.fromkeys(["F7", "T3", "T5"], f"EEG {status}")
    sidecar(eeg.with_name("sub-01_task-rest_run-1_channels.tsv"), **marks)
    with open_recording(eeg) as recording:
        assert len(find(recording.read())) == count
        assert any("marks F7, T3" in note for note in recording.notes) == (status == "bad")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_other_types_are_left_out_unless_asked_for_and_a_store_remembers(eeg, tmp_path, encoding):
    marks = {"Fp1": "EOG good", "O2": "ecg good", "Cz": "n/a good"}
    sidecar(eeg.with_name("sub-01_task-rest_run-1_channels.tsv"), encoding, **marks)
    convert(eeg, tmp_path / "store.h5")
    assert left_out(eeg) == left_out(tmp_path / "store.h5") == ["Fp1", "O2"]
    assert "O2" not in left_out(eeg, channels=["O2"])


def test_the_nearest_sidecar_that_fits_the_name_counts(eeg, tmp_path):
    sidecar(eeg.with_name("sub-01_task-rest_run-2_channels.tsv"), Cz="EEG bad")
    assert left_out(eeg) == []
    sidecar(tmp_path / "task-rest_channels.tsv", Fz="EEG bad")
    assert left_out(eeg) == ["Fz"]
    sidecar(eeg.with_name("sub-01_task-rest_channels.tsv"), Pz="EEG bad")
    assert left_out(eeg) == ["Pz"]


def test_a_sidecar_that_leaves_nothing_is_passed_over_and_a_broken_one_is_named(eeg):
    path = eeg.with_name("sub-01_task-rest_channels.tsv")
    sidecar(path, **dict.fromkeys(NAMES, "MISC good"))
    with open_recording(eeg) as recording:
        assert (len(recording.channels), "passed over" in recording.notes[-1]) == (19, True)
    path.write_text("name,type\nFp1,EEG\n")
    with pytest.raises(InputError, match=r"channels\.tsv is not a table"):
        open_recording(eeg)


@pytest.mark.parametrize(("montage", "count"), [(None, 19), ("bipolar", 18), ("average", 19)])
def test_a_zero_for_the_o_of_o1_is_read_as_chb_mit_means_it(tmp_path, montage, count):
    path = write_edf(
        tmp_path / "chb12_28.edf", [name.upper().replace("O1", "01") for name in NAMES]
    )
    with open_recording(path, montage=montage) as recording:
        assert len(recording.channels) == count


MOTION = np.random.default_rng(0).normal(size=(200, 4)).round(3)


def write_motion(folder, rows, values=MOTION, about='{"SamplingFrequency": 50}'):
    (folder / "sub-01").mkdir()
    # The description may be inherited from the dataset's root.
    (folder / "tracksys-imu_motion.json").write_text(about)
    stem = folder / "sub-01/sub-01_tracksys-imu"
    lines = ["name type units status", *rows]
    Path(f"{stem}_channels.tsv").write_text("\n".join(lines).replace(" ", "\t"))
    np.savetxt(f"{stem}_motion.tsv", values, "%s", "\t")
    return f"{stem}_motion.tsv"


AXES = [f"wrist_{axis} ACCEL m/s^2 good" for axis in "xyz"]


@pytest.mark.parametrize("fourth", ["spare MISC n/a good", "knee_x GYRO rad/s bad"])
def test_sidecars_give_a_motion_table_its_names_units_and_rate(tmp_path, fourth):
    recording = open_recording(write_motion(tmp_path, [*AXES, fourth]))
    assert recording.channels == ("wrist_x", "wrist_y", "wrist_z")
    assert (recording.rate, recording.units) == (50, ("m/s^2",) * 3)
    np.testing.assert_array_equal(recording.read(), MOTION[:, :3])


def test_a_latency_is_the_clock(tmp_path):
    values = np.c_[MOTION[:, :3], np.r_[:100, 120:220] / 50]
    recording = open_recording(write_motion(tmp_path, [*AXES, "lag LATENCY s good"], values))
    assert (len(recording.channels), recording.gaps) == (3, ((100, 120),))


@pytest.mark.parametrize(
    ("about", "cause"),
    [
        ("{}", "4 columns, but sub-01_tracksys-imu_channels.tsv lists 3"),
        ('{"Sampling', "motion.json is not a JSON object"),
        ('{"SamplingFrequency": "fast"}', "motion.json must be a number"),
    ],
)
def test_a_sidecar_that_does_not_fit_is_named(tmp_path, about, cause):
    with pytest.raises(InputError, match=cause):
        open_recording(write_motion(tmp_path, AXES, about=about))
