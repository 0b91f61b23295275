import json
from datetime import datetime

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal

from experiments.simulation.devices import STEPS, simulate_days
from mogpcpd.activity import minutes as minutes_module
from mogpcpd.activity.gravity import find_gravity
from mogpcpd.activity.minutes import read_minutes
from mogpcpd.activity.wear import non_wear, wear_columns
from mogpcpd.data import Label, open_recording
from mogpcpd.pictures.marks import NON_WEAR
from mogpcpd.result import Result
from mogpcpd.settings import Settings
from tests.mogpcpd.pictures.results import result_of

RATE = 10
HOUR = 3600 * RATE


def worn(hours, off=(), scale=1.0):
    samples = np.concatenate([piece for _, piece in simulate_days(hours, RATE, off=off)])
    return samples / STEPS * scale


def minutes_of(samples, rate=RATE):
    return read_minutes(open_recording(samples, rate=rate), (0, len(samples)))


def judged(samples, rate=RATE):
    return non_wear(minutes_of(samples, rate))


def on_a_table(minutes, noise, rate=RATE):
    """Between two quarters of an hour of movement."""
    sizes = np.repeat(
        [0.2, noise, 0.2], np.rint(np.array([15, minutes, 15]) * 60 * rate).astype(int)
    )
    return [0, 0, 1] + sizes[:, None] * np.random.default_rng(0).normal(size=(len(sizes), 3))


def test_minutes_agree_with_one_at_a_time(monkeypatch):
    monkeypatch.setattr(minutes_module, "CHUNK_VALUES", 36_000)
    samples = worn(1)
    samples[900:2500, 1] = samples[10_000:30_000] = np.nan
    recording = open_recording(samples, rate=RATE)
    recording.gaps = ((10_000, 30_000),)
    minutes = read_minutes(recording, (77, HOUR - 5))
    pieces = [np.ma.masked_invalid(piece) for piece in np.split(samples, minutes.edges)[1:-1]]
    seconds = [
        np.ma.array([piece[at : at + RATE].mean(axis=0) for at in range(0, len(piece), RATE)])
        for piece in pieces
    ]
    for name, parts, statistic in (
        ("low", seconds, "min"),
        ("high", seconds, "max"),
        ("mean", pieces, "mean"),
        ("variance", pieces, "var"),
    ):
        expected = [getattr(part, statistic)(axis=0).filled(np.nan) for part in parts]
        assert_allclose(getattr(minutes, name), expected)


@pytest.mark.parametrize("scale", [1, 9.81, 1000])
def test_hours_on_a_table_are_non_wear_and_sleep_is_not(scale):
    off = judged(worn(24, off=[3, 4, 9], scale=scale))
    assert_array_equal(off, np.repeat(np.isin(np.arange(24), [3, 4, 9]), 60))


def test_under_an_hour_of_stillness_or_one_still_axis_is_wear():
    samples = worn(4, off=[1, 3])
    samples[HOUR : HOUR + 6000] = samples[:6000]
    samples[3 * HOUR :, :2] += np.random.default_rng(0).normal(0, 0.02, (HOUR, 2))
    assert not judged(samples).any()


def test_without_gravity_nothing_is_judged():
    assert judged(worn(2, scale=37)) is None


@pytest.mark.parametrize(
    ("minutes", "noise", "rate"),
    [(180, 0.007, 25), (120, 0.008, 30), (65, 0.02, 100), (100, 0.02, 12.5), (100, 0.005, 1)],
)
def test_a_noisy_sensor_on_a_table_is_non_wear(minutes, noise, rate):
    assert minutes - 2 <= judged(on_a_table(minutes, noise, rate), rate).sum() <= minutes + 1


@pytest.mark.parametrize(("minutes", "expected"), [(80, 0), (100, 100)])
def test_a_step_of_a_coarse_sensor_takes_a_longer_stillness(minutes, expected):
    samples = on_a_table(minutes, 0)
    samples[len(samples) // 2 :, 0] += 1 / 32
    assert judged(samples).sum() == expected


def test_steps_that_fit_a_second_exactly_are_no_stillness():
    swing = 0.3 * np.sin(2 * np.pi * 2 * np.arange(2 * HOUR) / RATE)
    assert not judged([0, 0, 1] + swing[:, None]).any()


@pytest.mark.parametrize(
    ("steps", "offsets"), [(256, 0), (2048, 32_768), (102, 512), (410, [2000, 2048, 2110])]
)
def test_raw_counts_are_judged_once_postures_show_the_size_of_gravity(steps, offsets):
    minutes = minutes_of((worn(24, off=[3, 4], scale=steps) + offsets).round())
    assert find_gravity(minutes).size == pytest.approx(steps, rel=0.02)
    assert_array_equal(non_wear(minutes), np.repeat(np.isin(np.arange(24), [3, 4]), 60))
    assert "enmo_mg" not in wear_columns(minutes, np.array([[0, HOUR]]))


def test_gravity_shows_in_a_sensor_that_keeps_turning():
    angles = np.arange(600) / RATE
    samples = np.column_stack([np.sin(angles), np.cos(angles), 0 * angles])
    assert find_gravity(minutes_of(samples)).unit == "g"


def test_counts_of_one_posture_or_a_signal_without_gravity_are_not_judged():
    assert judged(512 + 102 * on_a_table(90, 0.005)) is None
    samples = worn(24, off=[3, 4]).reshape(-1, RATE, 3)
    assert judged((samples - samples.mean(axis=1, keepdims=True)).reshape(-1, 3)) is None


def test_a_real_device_at_rest_is_found_and_real_nights_are_not(shared):
    cases = json.loads((shared / "corpus/states/wear.json").read_text())
    # Of the nights, those with the longest stillness.
    for case in cases:
        if case["not_worn"] or case["person"] in ("patient13", "patient21"):
            recording = open_recording(
                shared / "corpus" / case["file"], rate=case["options"]["rate"]
            )
            off = non_wear(read_minutes(recording, (0, recording.n_samples)))
            assert off.sum() == pytest.approx(
                np.diff(case["not_worn"] or [0, 0]).sum() / 60, rel=0.05
            )


def test_the_table_gives_each_segments_share():
    result = result_of(worn(5, off=[1, 2]), rate=RATE, preset="motion", times=[3600, 7200, 14400])
    assert result.segment_table()["non_wear"].tolist() == [0, 1, 0.5, 0]


def test_non_wear_ends_at_a_change_within_the_minute():
    minutes = minutes_of(on_a_table(70, 0.005)[200:])
    spans = np.array([[0, 8800], [8800, 50_800], [50_800, 59_800]])
    assert wear_columns(minutes, spans)["worn"].tolist() == [1, 0, 1]


@pytest.mark.parametrize("scale", [1, 9.80665, 1000])
def test_enmo_and_the_share_worn_agree_with_one_sample_at_a_time(scale):
    samples = worn(4, off=[1])
    samples[80_000:83_000] = samples[120_000:120_003, 2] = np.nan
    spans = np.array([[0, 7000], [7000, 40_000], [40_000, 60_000], [60_000, 4 * HOUR]])
    enmo = np.maximum(np.linalg.norm(samples, axis=1) - 1, 0)
    enmo[HOUR : 2 * HOUR] = np.nan
    parts = [np.ma.masked_invalid(enmo[start:stop]) for start, stop in spans]
    columns = wear_columns(minutes_of(scale * samples), spans)
    assert_allclose(columns["worn"], [part.count() / len(part) for part in parts], atol=1e-4)
    assert_allclose(
        columns["enmo_mg"], [1000 * np.ma.filled(part.mean(), np.nan) for part in parts]
    )


def test_a_table_and_a_plot_read_a_files_minutes_once(tmp_path):
    np.save(tmp_path / "a.npy", worn(1))
    recording = open_recording(tmp_path / "a.npy", rate=RATE)
    assert read_minutes(recording, (0, HOUR)) is read_minutes(recording, (0, HOUR))
    assert len(read_minutes(recording, (0, HOUR // 2)).mean) == 30


def shaded(hours, off, labels=()):
    """The plot's first axes, and the (left, top, right) of each patch of non-wear."""
    recording = open_recording(worn(hours, off), rate=RATE)
    recording.start_time = datetime(2024, 5, 14, 9)
    span, settings = (0, recording.n_samples), Settings(preset="motion")
    result = Result(changes=[], settings=settings, span=span, recording=recording)
    axes = result.plot(labels=labels).axes[0]
    own = [
        c for c in axes.collections if [to_rgba(NON_WEAR)] == list(map(tuple, c.get_facecolor()))
    ]
    boxes = [path.get_extents() for each in own for path in each.get_paths()]
    return axes, [(box.x0 / 3600, box.y0, box.x1 / 3600) for box in boxes]


def test_a_short_plot_shades_non_wear():
    assert shaded(5, [1, 2])[1] == [(1, 0, 3)]


def test_days_are_drawn_a_row_each_with_non_wear_across_midnight():
    axes, boxes = shaded(48, [13, 14, 15], [Label(3600, 600, "$walk$")])
    days = [text.get_text() for text in axes.texts][:3]
    assert days == ["Tue 2024-05-14", "Wed 2024-05-15", "Thu 2024-05-16"]
    assert boxes == [(22, 0, 24), (0, 1, 1)]
    assert " $walk$" in [text.get_text() for text in axes.figure.legends[0].get_texts()]
