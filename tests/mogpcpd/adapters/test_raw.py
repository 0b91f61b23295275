import mne
import numpy as np
import pytest

import mogpcpd
from mogpcpd import InputError

NAMES = ["Fz", "Cz", "Pz", "Oz", "ECG"]


def simulated(*marks, date=None):
    """Four leads that move together, and its true samples. Each mark is spoilt, after a crop."""
    random = np.random.default_rng(0)
    true = 1e-5 * (random.normal(size=64 * 70) + 0.2 * random.normal(size=(5, 64 * 70)))
    info = mne.create_info(NAMES, 64, ["eeg"] * 4 + ["ecg"])
    raw = mne.io.RawArray(true.copy(), info, verbose="error").set_meas_date(date).crop(10)
    for onset, text, names in marks:
        raw.annotations.append(raw.first_time + onset, 5, text, [names])
        raw[list(names or NAMES), 64 * onset : 64 * (onset + 5)] = 1e-3
    return raw, true[:, 640:]


@pytest.mark.parametrize("date", [None, 1e9])
def test_a_bad_stretch_of_one_lead_is_mended_in_a_copy_and_nothing_else_is_touched(date):
    raw, true = simulated(
        (20, "BAD_pop", ("Cz",)), (40, "BAD_move", ()), (50, "eyes", ("Pz",)), date=date
    )
    raw["Oz", 100:110] = np.nan
    before, mended = raw.get_data(), mogpcpd.impute_raw(raw)
    filled = np.isnan(before)
    filled[1, 20 * 64 : 25 * 64] = True
    assert np.std((mended.get_data() - true)[filled]) < 0.5e-5
    np.testing.assert_array_equal(mended.get_data()[~filled], before[~filled])
    assert list(mended.annotations.description) == ["imputed", "BAD_move", "eyes"]
    np.testing.assert_array_equal(raw.get_data(), before)
    assert raw.annotations.description[0] == "BAD_pop"


def test_a_channel_that_is_not_read_is_said_to_stay_bad():
    raw, _ = simulated((20, "BAD", ("ECG",)))
    with pytest.warns(UserWarning, match="ECG: not among the channels read"):
        assert list(mogpcpd.impute_raw(raw).annotations.description) == ["BAD"]


def test_what_cannot_be_mended_is_refused():
    raw, _ = simulated()
    with pytest.raises(InputError, match="Leave out `montage`"):
        mogpcpd.impute_raw(raw, montage="bipolar")
    with pytest.raises(InputError, match="Give an MNE Raw"):
        mogpcpd.impute_raw(np.zeros((9, 2)))
    raw["Cz"] = np.nan
    with pytest.raises(InputError, match=r"left of Cz.*interpolate_bads"):
        mogpcpd.impute_raw(raw)
