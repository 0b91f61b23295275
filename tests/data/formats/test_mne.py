import json
import os
from datetime import timedelta

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mogpcpd import InputError
from mogpcpd.data import Label, open_recording
from mogpcpd.data.labels import read_labels
from tests.data.eeg_files import PATIENT, START, STEP, WRITERS, make_raw, microvolts
from tests.data.recordings import integers, write_eeg

RATE = 50
DIGITAL = integers(600, 3)


def refusal(path):
    with pytest.raises(InputError) as caught:
        open_recording(path)
    assert "\n" not in str(caught.value) and PATIENT not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_gives_microvolts_and_nothing_else_is_said(tmp_path, capfd, name):
    recording = open_recording(WRITERS[name](tmp_path, DIGITAL, RATE))
    assert_allclose(recording.read(), microvolts(name, DIGITAL), rtol=1e-6, atol=1e-3)
    assert [channel.upper() for channel in recording.channels] == ["FP1", "FP2", "F3"]
    assert (recording.units, recording.rate) == (("uV",) * 3, RATE)
    assert recording.start_time == (None if name.startswith(("EEGLAB", "Nihon")) else START)
    assert PATIENT not in repr([recording.notes, recording.labels])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [0.993, 0.501, 0.1])
def test_a_cut_file_is_refused_by_name(tmp_path, name, kept):
    path = WRITERS[name](tmp_path, DIGITAL, RATE)
    data = max(tmp_path.iterdir(), key=os.path.getsize)
    os.truncate(data, int(data.stat().st_size * kept) | 1)
    message = refusal(path)
    assert "cut" in message and (path.name in message or data.name in message)


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("BrainVision", "a.eeg"),
        ("BrainVision", "a.vmrk"),
        ("EEGLAB", "a.fdt"),
        ("Nicolet", "a.head"),
        ("Persyst", "a.dat"),
    ],
)
def test_a_missing_side_file_is_named(tmp_path, name, lost):
    path = WRITERS[name](tmp_path, DIGITAL, RATE)
    (tmp_path / lost).unlink()
    assert f"{lost}, which is not beside it" in refusal(path)


def test_a_missing_side_file_that_is_not_needed_is_noted(tmp_path):
    notes = open_recording(WRITERS["Nihon Kohden"](tmp_path, DIGITAL, RATE)).notes
    assert "There is no a.PNT beside it, which would give its start." in notes


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("BrainVision", "a.eeg"),
        ("BrainVision", "a.vmrk"),
        ("EEGLAB", "a.fdt"),
        ("Persyst", "a.dat"),
    ],
)
def test_a_part_opens_the_whole(tmp_path, name, part):
    path = WRITERS[name](tmp_path, DIGITAL, RATE)
    assert open_recording(tmp_path / part).path == path


@pytest.mark.parametrize("name", ["iris.data", "a.dat", "a.set", "a.eeg", "a.cnt", "a.con"])
def test_a_table_under_one_of_these_endings_is_still_a_table(tmp_path, name):
    np.savetxt(tmp_path / name, DIGITAL / 8)
    assert_allclose(open_recording(tmp_path / name).read(), DIGITAL / 8)


@pytest.mark.parametrize("part", ["a.ahdr", "a.amrk", "a.eeg"])
def test_brainvision_of_a_v_amp_is_read_without_its_unnamed_column(tmp_path, part):
    header = WRITERS["BrainVision"](tmp_path, np.c_[DIGITAL, np.arange(600)], RATE)
    header.write_bytes(header.read_bytes().replace(b"a.vmrk", b"a.amrk"))
    header.rename(tmp_path / "a.ahdr")
    (tmp_path / "a.vmrk").rename(tmp_path / "a.amrk")
    assert_allclose(open_recording(tmp_path / part).read(), DIGITAL * STEP, rtol=1e-6)


def test_a_header_under_another_ending_is_told_its_own(tmp_path):
    header = WRITERS["BrainVision"](tmp_path, DIGITAL, RATE)
    assert "only as .vhdr" in refusal(header.rename(tmp_path / "a.txt"))


def test_markers_are_labels(tmp_path):
    path = WRITERS["BrainVision"](tmp_path, DIGITAL, RATE)
    assert read_labels(path) == [Label(2.0, 1 / RATE, "Comment/eyes shut")]


def test_types_and_bad_channels_choose_the_channels():
    names = ["Fp1", "Cz", "O1", "O2", "EKG", "LH1", "trigger"]
    types = ["eog", "eeg", "eeg", "eeg", "eeg", "seeg", "stim"]
    raw = make_raw(integers(100, 7), RATE, names, types)
    raw.info["bads"] = ["O1"]
    recording = open_recording(raw)
    assert recording.channels == ("Cz", "O2", "LH1")
    assert "Channels marked as bad: O1." in recording.notes
    asked = open_recording(raw, ["O1", "Fp1", "trigger"])
    assert asked.units == ("uV", "uV", "")
    assert_allclose(asked.read()[:, 2], raw.get_data("trigger")[0])


def test_a_raw_on_disk_stays_there(tmp_path):
    raw = mne.io.read_raw(WRITERS["FIF"](tmp_path, DIGITAL, RATE), verbose="error")
    assert_allclose(open_recording(raw).read(100, 110), DIGITAL[100:110] * STEP, rtol=1e-6)
    assert not raw.preload


def test_a_raw_of_an_edf_file_is_that_file(tmp_path):
    write_eeg(path := tmp_path / "a.edf", ["Fp1", "Cz", "ECG", "DC1"])
    own, theirs = open_recording(path), open_recording(mne.io.read_raw(path, verbose="error"))
    assert theirs.channels == own.channels == ("Fp1", "Cz")
    assert_allclose(theirs.read(), own.read(), atol=1e-6)


@pytest.mark.parametrize("dated", [True, False])
def test_a_cropped_raw_counts_from_its_first_sample(dated):
    raw = make_raw(DIGITAL, RATE, dated=dated, first_samp=100)
    raw.set_annotations(mne.Annotations([5, 8], [1, 2], ["spike", "BAD_ACQ_SKIP"])).crop(3)
    recording = open_recording(raw)
    assert recording.labels[0] == Label(2.0, 1.0, "spike")
    assert recording.start_time == (START + timedelta(seconds=5) if dated else None)
    assert recording.gaps == ((250, 350),)
    assert np.flatnonzero(np.isnan(recording.read(200)[:, 0])).tolist() == list(range(50, 150))
    raw.crop(1)
    with pytest.raises(InputError, match="cropped or changed"):
        recording.read()


def test_epochs_are_refused():
    epochs = mne.make_fixed_length_epochs(make_raw(DIGITAL, RATE), verbose="error")
    assert "not continuous" in refusal(epochs)


def test_real_files_agree_with_other_readers_in_any_chunks(shared):
    for name, known in json.loads((shared / "devices" / "expected.json").read_text()).items():
        recording = open_recording(shared / "devices" / name, **known.get("options", {}))
        whole = recording.read()
        found = {
            "rate": recording.rate,
            "duration": len(whole) / recording.rate,
            "std": np.nanstd(whole[:, 0]),
            "channels": whole.shape[1],
        }
        assert {key: found[key] for key in found if key in known} == pytest.approx(
            {key: known[key] for key in found if key in known}, rel=0.002
        )
        pieces = [recording.read(at, at + 173) for at in range(0, len(whole), 173)]
        np.testing.assert_array_equal(np.concatenate(pieces), whole)
