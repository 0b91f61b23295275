import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, sosfilt

import mogpcpd
from mogpcpd import Detector, InputError
from mogpcpd.models.presets import preset_for
from mogpcpd.run import Run
from mogpcpd.storage.checkpoint import VERSION

from .signals import EEG, MOTION, SCALES, SERIES

every_preset = pytest.mark.parametrize("scale", SCALES, ids=lambda scale: scale.preset)
STORED = Path(__file__).parents[1] / "stored"


@every_preset
def test_nothing_is_traced_again_and_the_state_stops_growing(scale, monkeypatch):
    scale.detect(scale.amplitudes(1, 4))
    monkeypatch.delattr("mogpcpd.engine.graph.tf.function")
    detector, sizes = scale.detector(false_alarm_interval=1e6), []
    for length in (3, 14, 9):
        detector.update(scale.noise(length) * (3, 1, 9)[len(sizes)])
        arrays = detector._run.search.stream.state.arrays()
        sizes.append(sum(array.size for name, array in arrays.items() if name != "pending"))
    assert len(detector.changes) == 2
    assert sizes[1] == sizes[2]


@every_preset
def test_a_saved_detector_goes_on_as_if_unbroken(scale, tmp_path):
    samples, detector = scale.amplitudes(1, 4, 1, 4), scale.detector()
    for piece in np.array_split(samples, 13):
        detector.update(piece)
        detector.save(tmp_path / "state")
        detector = Detector.load(tmp_path / "state")
    detector.finish()
    assert detector.changes == scale.detect(samples)


@pytest.mark.parametrize(
    ("scale", "name"),
    [*((s, s.preset) for s in SCALES), (SERIES, "dirac")],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_checkpoint_of_version_1_opens_and_goes_on(scale, name):
    """Each was saved between the first true change of these samples and its declaration."""
    with pytest.warns(UserWarning, match="statistics begin anew") as notices:
        detector = Detector.load(STORED / f"checkpoint-1-{name}")
    assert (len(notices), detector.n_samples) == (1, scale.segment + 5)
    assert [change.index for change in detector.changes] == [57] * (name == "dirac")
    assert detector.settings.preset == scale.preset
    scale.check(detector.update(scale.amplitudes(1, 4, 1)[detector.n_samples :]), 1, 2)


@every_preset
def test_a_checkpoint_of_version_2_opens_and_goes_on(scale):
    detector = Detector.load(STORED / f"checkpoint-2-{scale.preset}")
    scale.check(detector.update(scale.amplitudes(1, 4, 1)[detector.n_samples :]), 1, 2)


def test_a_checkpoint_whose_arrays_do_not_fit_is_refused():
    detector = SERIES.detector()
    detector.update(SERIES.noise())
    header, arrays = detector._run.snapshot()
    header["version"] = VERSION
    with pytest.raises(InputError, match="does not fit"):
        Run.restored(header, arrays | {"page": arrays["page"][1:]})


@every_preset
def test_the_trace_has_a_row_a_step_and_few_evaluations(scale):
    result = mogpcpd.detect(
        scale.amplitudes(1, 1, 4), rate=scale.rate, preset=scale.preset, trace=True
    )
    interval, effective, evaluations = result.trace.values()
    assert interval[:5].tolist() == [1, 2, 3, 4, 5]
    assert (np.diff(interval) < 0).sum() == len(result.changes) == 1
    assert (effective <= interval).all()
    assert 0 < evaluations.max() < 40


@every_preset
def test_a_longer_least_segment_delays_the_declaration(scale):
    samples, detector = scale.amplitudes(1, 4), scale.detector()
    (usual,) = detector.update(samples)
    least = 2 * detector.settings.min_segment
    (late,) = scale.detect(samples, min_segment=least)
    assert usual.declared_time - usual.time < 0.95 * least < late.declared_time - late.time


def test_a_least_segment_longer_than_the_usual_window_passes_over_shorter_ones():
    samples = MOTION.amplitudes(*[1] * 4, 4, *[1] * 8, *[4] * 5)
    MOTION.check(MOTION.detect(samples, min_segment=60), 13)


@every_preset
def test_a_change_in_one_channel_names_it(scale):
    samples = scale.noise(2)
    samples[scale.segment :, 1] *= 4
    (change,) = scale.detect(samples)
    assert (change.channels, change.kind) == (("ch1",), "power")


@every_preset
def test_one_channel_is_enough(scale):
    scale.check(scale.detect(scale.amplitudes(1, 4, 1)[:, 0]), 1, 2)


@pytest.mark.parametrize("scale", [MOTION, SERIES], ids=["motion", "series"])
def test_a_step_is_a_change_of_level(scale):
    samples = scale.noise(2)
    samples[scale.segment :, 2] += 8
    (change,) = scale.detect(samples)
    assert (change.channels, change.kind, change.band) == (("ch2",), "level", None)
    assert abs(change.index - scale.segment) <= 2


def test_a_level_that_differs_after_a_long_gap_begins_where_the_gap_ends():
    minutes = np.r_[0:500, 1100:1600]
    clock = pd.Timestamp("2024-05-14") + pd.to_timedelta(minutes, "min")
    flow = np.random.default_rng(0).normal(10 * (minutes >= 1100))
    (change,) = mogpcpd.detect(pd.DataFrame({"time": clock, "flow": flow})).changes
    assert change.index == 1100


def test_drift_of_the_offset_is_no_change_in_eeg():
    samples = EEG.noise(4)
    assert EEG.detect(samples + np.linspace(0, 20, len(samples))[:, None]) == []


def test_a_new_rhythm_is_named_by_its_band():
    samples = EEG.noise(2)
    alpha = sosfilt(butter(4, (9, 11), "band", fs=EEG.rate, output="sos"), EEG.noise(seed=1), 0)
    samples[EEG.segment :] += 6 * alpha
    (change,) = EEG.detect(samples)
    assert (change.kind, change.band) == ("power", (7.5, 12.5))


def test_a_change_at_the_very_end_comes_with_finish():
    detector = SERIES.detector()
    assert detector.update(SERIES.amplitudes(1, 9)[: SERIES.segment + 13]) == []
    SERIES.check(detector.finish(), 1)
    assert detector.changes[0].declared_index == SERIES.segment + 12
    with pytest.raises(InputError, match="finished"):
        detector.update(np.zeros((1, 3)))


def test_the_callers_samples_are_left_alone():
    samples = EEG.noise()
    samples[100, 0] = np.nan
    EEG.detector().update(samples)
    assert np.isnan(samples[100, 0])


def test_times_count_from_the_first_sample_whatever_the_start():
    changes = MOTION.detect(MOTION.amplitudes(4, 1, 4), start=25)
    MOTION.check(changes, 2)
    assert changes[0].time == changes[0].index / MOTION.rate


@pytest.mark.parametrize(
    ("options", "samples", "message"),
    [
        ({"preset": "ecg"}, [], "Choose eeg, motion, series"),
        ({"rate": 0}, [], "rate must be"),
        ({"false_alarm_interval": -1}, [], "false_alarm_interval must be"),
        ({"nu_1": 2}, [], "belongs to the method 'paper'"),
        ({"preset": "eeg"}, [1.0], "needs a sampling rate"),
        ({"min_segment": 90_000}, [1.0], "at most 21,844 samples"),
        ({"min_segment": 3}, [1.0], "at least 8 samples"),
        ({"period": 0}, [], "period must be a finite number, above 0"),
        ({"period": -7}, [], "period must be a finite number, above 0"),
        ({"period": "weekly"}, [], "not a length of time"),
        ({"period": "7d"}, [], "have no clock"),
        ({"period": 12, "rate": 1 / 86400}, [1.0], "Check its unit"),
        ({"period": 20_000}, [1.0], "from 2 to 14,417 samples"),
        ({"period": 1000}, np.zeros((400, 300)), "for so many channels"),
        ({"period": 1, "rate": 50, "preset": "motion"}, [1.0], "belongs to the preset 'series'"),
        ({"period": 7, "kernel": "dirac"}, [1.0], "belongs to the preset 'series'"),
        ({"period": 7, "method": "paper"}, [], "belongs to the method 'default'"),
        ({"method": "paper", "t_ini": 9999}, [1.0], "t_ini must be under"),
        ({"device": "tpu"}, [1.0], "Choose from: cpu:0"),
        ({"channels": ["a", "b"]}, np.zeros((2, 9)), "Transpose"),
        ({}, np.zeros((2, 2000)), "transpose"),
        ({}, ["one"], "real numbers"),
        ({}, [1j], "complex"),
    ],
)
def test_bad_input_gets_a_message(options, samples, message):
    with pytest.raises(InputError, match=message):
        Detector(**options).update(samples)


@pytest.mark.parametrize(
    ("rate", "channels", "preset"),
    [
        (None, ["Fp1", "Fp2"], "series"),
        (1, ["x", "y", "z"], "series"),
        (256, ["EEG Fp1-REF", "EEG T3-REF", "EEG O1-REF"], "eeg"),
        (400, ["Acceleration x (m/s^2)", "Acceleration y (m/s^2)"], "motion"),
        (100, ["ch0", "ch1", "ch2"], "motion"),
        (256, [f"ch{n}" for n in range(19)], "eeg"),
    ],
)
def test_the_preset_follows_from_rate_and_names(rate, channels, preset):
    assert preset_for(rate, channels)[0] == preset


def test_a_default_run_is_silent_imports_no_more_than_it_needs_and_leaves_keras_working():
    script = (
        "import os, sys, numpy, mogpcpd\n"
        "mogpcpd.Detector(rate=128, preset='eeg').update(numpy.ones(200))\n"
        "print(*sys.modules, *os.environ)\n"
        "from tensorflow.keras import layers"
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("TF_", "XLA_"))}
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, "")
    needless = {"gpflow", "tensorflow_probability", "keras", "pandas", "matplotlib", "XLA_FLAGS"}
    assert not needless & set(done.stdout.split())
