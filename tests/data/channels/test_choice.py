import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.channels.choice import row_filter, usual_channels
from mogpcpd.data.channels.electrodes import is_eeg, normalize
from tests.data.recordings import integers, noise, write_edf, write_eeg

NAMES = ["EEG Fp1-REF", "EEG T3-REF", "ECG EKG-REF", "EEG Cz-REF", "7"]


@pytest.fixture
def eeg(tmp_path):
    return write_eeg(tmp_path / "eeg.edf", NAMES)


@pytest.fixture
def mixed(tmp_path):
    rates = {"ECG": 32, "C3-A2": 16, "Resp": 2, "C4-A1": 16, "O1-A2": 8}
    signals = [(name, integers(4 * rate)) for name, rate in rates.items()]
    return write_edf(tmp_path / "sleep.edf", signals)


@pytest.mark.parametrize(
    ("plain", "spellings"),
    [
        ("Fp1", ["EEG Fp1-REF", "FP1", "Fp1.", "eeg_fp1", "EEG FP1-Ref #2", "POL Fp1", "EEGFp1"]),
        ("T7", ["T3", "t7", "EEG T3-REF"]),
        ("P8-O2", ["T6-O2", "EEG P8 - O2", "T6:O2", "T6O2", "T6-02"]),
        ("Cz-Avg", ["CZ-AVG", "Cz-AV"]),
    ],
)
def test_spellings_of_one_channel_agree(plain, spellings):
    assert {normalize(name) for name in spellings} == {plain}


def test_eeg_is_told_from_other_kinds():
    assert all(map(is_eeg, ["Fpz-Cz", "EEG 3", "FT10", "EEG(sec)", "C3-M2", "Fc5"]))
    others = ["EEG EKG1-REF", "ECG", "LOC-A2", "Resp Effort-REF", "Status", "SpO2", "-", "x", "01"]
    assert not any(map(is_eeg, others))


@pytest.mark.parametrize(
    ("names", "clinical", "expected"),
    [
        ("Fp1,Cz,EKG,1,MK", True, "Fp1,Cz"),
        ("A1,B1,C3,C17,EXG1,Status", True, "A1,B1,C3,C17"),
        ("AccX,AccY,ECG,Marker", True, "AccX,AccY,ECG"),
        ("Status", True, "Status"),
        ("E1,E2,E3,Cz,ECG,Battery", True, "E1,E2,E3,Cz"),
        ("FP1,FP2,POL LH1,POL LH2,POL O'1,TRIG", True, "FP1,FP2,POL LH1,POL LH2,POL O'1"),
        ("Fp1,Cz,POL X1,POL X2,POL X3,PG1", True, "Fp1,Cz"),
        ("Fp1,AFF1h,FCC3h,PPO1,VEOG", True, "Fp1,AFF1h,FCC3h,PPO1"),
        ("COUNTER,AF3,F7,CQ_AF3", True, "AF3,F7"),
        ("Fp1,Fp2,Cz,ECG", False, "Fp1,Fp2,Cz"),
        ("T1,T2,T3,P1,flow,status", False, "T1,T2,T3,P1,flow,status"),
        ("Fx,Fy,Fz,Cx,Cy,Cz", False, "Fx,Fy,Fz,Cx,Cy,Cz"),
        ("Fx,Fy,Fz,Mx,My,Mz,Cx,Cy,Cz", True, "Fx,Fy,Fz,Mx,My,Mz,Cx,Cy,Cz"),
    ],
)
def test_the_usual_channels_are_the_eeg_only_where_there_is_eeg(names, clinical, expected):
    names = names.split(",")
    assert [names[at] for at in usual_channels(names, clinical=clinical)] == expected.split(",")


def test_the_eeg_is_chosen_and_the_choice_is_noted(eeg):
    recording = open_recording(eeg[0])
    np.testing.assert_array_equal(recording.read(), eeg[1][:, [0, 1, 3]])
    assert "3 EEG channels of 5" in recording.notes[0] and "ECG EKG-REF, 7" in recording.notes[0]


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({"channels": ["cz", "T7", "ecg ekg-ref"]}, [3, 1, 2]),
        ({"channels": "Fp1"}, [0]),
        ({"channels": np.array([2, -1])}, [2, 4]),
        ({"channels": iter(["1", "7", 1])}, [1, 4]),
        ({"exclude": ["T3"]}, [0, 3]),
        ({"exclude": 0}, [1, 3]),
        ({"channels": range(5), "exclude": ["3"]}, [0, 1, 2, 4]),
    ],
)
def test_channels_are_found_by_any_spelling_or_position(eeg, options, columns):
    recording = open_recording(eeg[0], **options)
    assert recording.channels == tuple(NAMES[column] for column in columns)
    np.testing.assert_array_equal(recording.read(), eeg[1][:, columns])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ["O9"]}, "no channel 'O9'.*EEG Fp1-REF"),
        ({"exclude": ["O9"]}, "no channel 'O9'"),
        ({"channels": [5]}, "from 0 to 4"),
        ({"channels": [True, False]}, "no channel True"),
        ({"channels": []}, "No channel was chosen"),
        ({"channels": [0], "exclude": [0]}, "Every channel"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(eeg, options, message):
    with pytest.raises(InputError, match=message):
        open_recording(eeg[0], **options)


def test_a_repeated_name_chooses_the_first_and_excludes_all(tmp_path):
    path, _ = write_eeg(tmp_path / "a.edf", ["T8-P8", "Fz-Cz", "T8-P8"])
    assert open_recording(path, ["T8-P8"]).channels == ("T8-P8",)
    assert open_recording(path, ["T8-P8 #2"]).channels == ("T8-P8 #2",)
    assert open_recording(path, exclude=["T8-P8"]).channels == ("Fz-Cz",)


def test_an_electrode_with_two_references_is_ambiguous(tmp_path):
    path, _ = write_eeg(tmp_path / "a.edf", ["C3-A1", "C3-A2", "C4-A1"])
    assert open_recording(path, ["C4"]).channels == ("C4-A1",)
    with pytest.raises(InputError, match="any of C3-A1, C3-A2"):
        open_recording(path, ["C3"])


def test_of_mixed_rates_that_of_most_eeg_channels_is_read(mixed):
    recording = open_recording(mixed)
    assert (recording.channels, recording.rate) == (("C3-A2", "C4-A1"), 16)
    assert "ECG (32 Hz), Resp (2 Hz), O1-A2 (8 Hz)" in recording.notes[0]
    assert open_recording(mixed, ["Resp"]).rate == 2


def test_named_channels_of_different_rates_are_refused(mixed):
    with pytest.raises(InputError, match="ECG at 32 Hz, Resp at 2 Hz"):
        open_recording(mixed, ["ECG", "Resp"])


def test_a_given_rate_is_that_of_the_channels_read(mixed):
    assert open_recording(mixed, rate=32).rate == 32
    assert open_recording(mixed, ["Resp"], rate=3).rate == 3


def test_an_open_recording_keeps_the_channels_that_it_was_opened_with(eeg):
    recording = open_recording(eeg[0], [0, 1, 2])
    assert open_recording(recording) is recording
    np.testing.assert_array_equal(open_recording(recording, [2]).read(), eeg[1][:, [2]])


def test_rows_of_a_stream_get_the_same_choice():
    rows = noise(5, 4)
    chosen = row_filter(["Fz", "ECG", "Cz", "Pz"], ["uV"] * 4, exclude=["Pz"], montage="bipolar")
    assert chosen.channels == ("Fz-Cz",)
    np.testing.assert_array_equal(chosen(rows), rows[:, [0]] - rows[:, [2]])
    assert chosen(rows[:0]).shape == (0, 1)
