"""Muscle is told from EEG by its names."""

import numpy as np
import pandas as pd
import pytest

from mogpcpd.data import open_recording
from mogpcpd.models.presets import choose_preset, preset_for


@pytest.mark.parametrize(
    ("rate", "channels", "preset"),
    [
        (200, [f"emg{n}" for n in range(8)], "motion"),
        (2000, ["sEMG"], "motion"),
        (1926, ["R TIBIALIS ANTERIOR", "L Soleus", "Biceps", "Triceps (%MVC)"], "motion"),
        (256, ["C3-A2", "EMG chin"], "eeg"),
        (200, [f"ch{n}" for n in range(8)], "eeg"),
        (1, ["emg"], "series"),
    ],
)
def test_muscle_gets_the_preset_of_motion(rate, channels, preset):
    assert preset_for(rate, channels)[0] == preset


def test_the_names_of_muscles_outweigh_microvolts():
    def chosen(*names):
        table = pd.DataFrame(np.eye(2), columns=[f"{name} (uV)" for name in names])
        return choose_preset(open_recording(table, rate=1000))

    assert chosen("left", "right") == ("eeg", "the channels are in microvolts")
    assert chosen("left EMG", "right EMG") == ("motion", "the channels are named as muscles")
