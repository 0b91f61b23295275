import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.arrays import ArrayRecording
from tests.data.recordings import TEN_TWENTY, noise, write_eeg

BANANA = (
    "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp1-F3 F3-C3 C3-P3 P3-O1 Fp2-F4 F4-C4 C4-P4 P4-O2 "
    "Fp2-F8 F8-T4 T4-T6 T6-O2 Fz-Cz Cz-Pz"
)
PAIRS = BANANA.split()
SCALP = dict(zip(TEN_TWENTY, noise(19, 40), strict=True))


def modern(name):
    return name.replace("T3", "T7").replace("T4", "T8").replace("T5", "P7").replace("T6", "P8")


def differences(pairs):
    return np.column_stack(
        [SCALP[pair.split("-")[0]] - SCALP[pair.split("-")[1]] for pair in pairs]
    )


def referential(names=TEN_TWENTY):
    return ArrayRecording(np.column_stack(list(SCALP.values())), names)


@pytest.mark.parametrize("spelling", ["{}", "EEG {}-REF", "EEG {}-Ref", "{}-LE", "{}-Avg", "{}.."])
@pytest.mark.parametrize("rename", [str, modern])
def test_bipolar_is_the_same_in_any_spelling(spelling, rename):
    names = [spelling.format(rename(name).upper()) for name in TEN_TWENTY]
    recording = open_recording(referential(names), montage="bipolar")
    assert list(recording.channels) == [rename(pair) for pair in PAIRS]
    np.testing.assert_allclose(recording.read(), differences(PAIRS))


def test_a_neonatal_file_gives_18_pairs_without_its_ecg_and_breathing(tmp_path):
    names = [*(f"EEG {name}-REF" for name in TEN_TWENTY), "ECG EKG-REF", "Resp Effort-REF"]
    path, samples = write_eeg(tmp_path / "baby.edf", names)
    recording = open_recording(path, montage="bipolar")
    assert list(recording.channels) == PAIRS and set(recording.units) == {"uV"}
    np.testing.assert_array_equal(recording.read()[:, 0], samples[:, 0] - samples[:, 10])


def test_a_bipolar_file_is_put_in_order_and_turned_where_mirrored():
    stored = ["T5-T3", *(pair for pair in PAIRS[::-1] if pair != "T3-T5"), "T4-T6", "T3-C3"]
    recording = open_recording(ArrayRecording(differences(stored), stored), montage="bipolar")
    assert list(recording.channels) == PAIRS
    np.testing.assert_allclose(recording.read(), differences(PAIRS))


def test_a_file_referenced_to_cz_gives_the_midline_too():
    stored = [f"{name}-Cz" for name in TEN_TWENTY if name != "Cz"]
    recording = open_recording(ArrayRecording(differences(stored), stored), montage="bipolar")
    np.testing.assert_allclose(recording.read(), differences(PAIRS))


def test_a_missing_sample_spoils_only_its_own_pairs():
    source = referential()
    source._values[3, TEN_TWENTY.index("C3")] = np.nan
    missing = np.isnan(open_recording(source, montage="bipolar").read())
    assert [(row, PAIRS[column]) for row, column in np.argwhere(missing)] == [
        (3, "F3-C3"),
        (3, "C3-P3"),
    ]
    assert np.isnan(open_recording(source, montage="average").read()).sum() == 1


def test_electrodes_are_left_out_before_the_montage_and_pairs_after_it():
    recording = open_recording(referential(), exclude=["O1", "Fz-Cz"], montage="bipolar")
    assert set(PAIRS) - set(recording.channels) == {"T5-O1", "P3-O1", "Fz-Cz"}
    assert "no electrodes for T5-O1, P3-O1" in recording.notes[0]
    picked = open_recording(referential(), ["t7-p7", "Fz-Cz"], montage="bipolar")
    np.testing.assert_allclose(picked.read(), differences(["T3-T5", "Fz-Cz"]))


def test_units_are_made_alike_before_subtracting():
    source = ArrayRecording(np.array([[500.0, 0.2]]), ["Fz", "Cz"])
    source.units = ("uV", "mV")
    recording = open_recording(source, montage="bipolar")
    assert recording.units == ("uV",) and recording.read()[0, 0] == pytest.approx(300)


def test_the_average_is_over_the_scalp_only():
    samples = noise(30, 6)
    source = ArrayRecording(samples, ["EEG T3", "EEG Cz", "EEG T4", "EEG O1", "EEG A2-A1", "ECG"])
    recording = open_recording(source, montage="average")
    assert recording.channels == ("T3-Avg", "Cz-Avg", "T4-Avg", "O1-Avg")
    np.testing.assert_allclose(recording.read(), samples[:, :4] - samples[:, :4].mean(1)[:, None])


@pytest.mark.parametrize(
    ("names", "montage", "message"),
    [
        (["x", "y"], "bipolar", "needs neighbouring electrodes"),
        (["Fp1-A1", "F7-A2"], "bipolar", "needs neighbouring electrodes"),
        (["Fp1-F7", "F7-T3"], "average", "one common reference"),
        (["Cz"], "average", "at least two"),
        (["Fz", "Cz"], "laplacian", "bipolar or average"),
    ],
)
def test_a_montage_that_cannot_be_made_is_refused(names, montage, message):
    with pytest.raises(InputError, match=message):
        open_recording(ArrayRecording(noise(9, len(names)), names), montage=montage)
