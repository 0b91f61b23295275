"""Motion as people record it. Every signal is simulated."""

import numpy as np
import pandas as pd
import pytest

import mogpcpd
from mogpcpd.models.spectral.sensors import SensorCarry, Sensors, group_axes

RATE = 50
# Steps a second, and their size in g.
REST, SWAY, WALK, RUN = (1.0, 0.0), (0.7, 0.012), (1.8, 0.3), (2.8, 0.9)
IMU = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]


def bouts(*plan, seed=0):
    """Three axes in g, for pairs of an activity and its seconds."""
    random, parts = np.random.default_rng(seed), []
    for (pace, size), seconds in plan:
        phase = 2 * np.pi * pace * np.arange(round(seconds * RATE)) / RATE
        swing = np.sin(phase[:, None] * [0.5, 1, 1] + [0, 1, 0]) * [0.5, 0.6, 1]
        parts.append(random.normal(size * swing + [0, 0, 1], 0.01 + 0.15 * size))
    return np.concatenate(parts)


def clocked(*parts):
    """A table with a clock, from pairs of a start in seconds and samples."""
    clock = np.concatenate([start + np.arange(len(samples)) / RATE for start, samples in parts])
    axes = np.concatenate([samples for _, samples in parts])
    return pd.DataFrame({"time": clock, **dict(zip("xyz", axes.T, strict=True))})


def times(source, **options):
    if isinstance(source, np.ndarray):
        options |= {"rate": RATE}
    return [change.time for change in mogpcpd.detect(source, **options).changes]


@pytest.mark.parametrize("gravity", [1, 0], ids=["with gravity", "without"])
def test_the_unit_changes_nothing(gravity):
    samples = bouts((WALK, 20), (REST, 20), (SWAY, 20), (RUN, 20), (WALK, 20)) - [0, 0, 1 - gravity]
    assert times(samples) == pytest.approx([20, 60, 80], abs=0.3)
    assert times(9.81 * samples) == times(1000 * samples) == times(samples)


@pytest.mark.parametrize(
    ("offset", "per_g"), [(128, 64), (338, 67), (512, 102), (2048, 410), (32_768, 2048)]
)
def test_counts_with_an_offset_have_the_changes_of_g(offset, per_g):
    samples = bouts((REST, 20), (SWAY, 20), (WALK, 20), (RUN, 20), (REST, 20))
    turning = np.random.default_rng(1).normal(0, np.abs(samples - [0, 0, 1]))
    for values in (samples, np.c_[samples, turning]):
        assert times((offset + per_g * values).round()) == pytest.approx([40, 60, 80], abs=0.3)


def scales(means, cuts=()):
    """Those of a sensor that hardly moves, whose frames have these means."""
    sensors, carry = Sensors.of("xyz", gravity=True), SensorCarry()
    pieces = np.split(np.array(means, float), cuts)
    return np.concatenate([sensors.scales(m, np.ones_like(m), carry)[:, 0] for m in pieces])


def test_an_offset_is_no_part_of_the_scale():
    assert scales([np.add(2048, [240, -320, 0])] * 3) == pytest.approx(400)
    assert scales([np.add(3000, [0, 0, -400])] * 3) == pytest.approx(400)
    # One that lies near a power of two is taken for it, which is at most twice wrong.
    for near in range(1500, 2600, 50):
        assert 200 < scales([np.add(near, [0, 0, 400])])[0] < 800


def test_signed_axes_that_come_to_read_alike_have_no_offset():
    assert scales([[0, 0, 1000]] * 5 + [[577, 578, 577]] * 500) == pytest.approx(1000, abs=1)
    assert scales([[5.6, 5.7, 5.7]] * 5) == pytest.approx(9.81, abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_the_scale_is_the_same_frame_by_frame(seed):
    random = np.random.default_rng(seed)
    poses = random.normal(580, random.choice([30, 500], (30, 1), p=[0.7, 0.3]), (30, 3))
    means = np.repeat(poses, random.integers(1, 20, 30), 0)
    assert scales(means).tolist() == scales(means, range(1, len(means))).tolist()


def test_the_first_movement_of_a_sensor_without_gravity_is_one_change():
    samples = bouts((REST, 30), (WALK, 30), (REST, 30)) - [0, 0, 1]
    assert times(samples) == pytest.approx([30, 60], abs=0.3)


def test_a_glitch_does_not_deafen_it():
    samples = bouts((REST, 20), (WALK, 20), (RUN, 20))
    samples[200] = 300
    assert times(samples) == pytest.approx([20, 40], abs=0.3)


def test_a_still_sensor_whose_last_bit_flips_has_no_change():
    counts = np.random.default_rng(0).normal([1.2, -2.1, 63.8], 0.15, (20 * 60 * RATE, 3))
    assert times(counts.round() / 64) == []


@pytest.mark.parametrize("order", [1, -1], ids=["accelerometer first", "gyroscope first"])
def test_a_gyroscope_in_any_unit_adds_no_sway_and_leaves_the_pace_to_the_accelerometer(order):
    axes = 9.81 * bouts((WALK, 20), (REST, 20), (SWAY, 20), (WALK, 30))
    size = np.repeat([0.5, 0.002, 0.02, 0.5], np.array([20, 20, 20, 30]) * RATE)[:, None]
    turning = np.sin(2 * np.pi * 0.9 * np.arange(len(axes))[:, None] / RATE)
    turning = size * np.random.default_rng(1).normal(turning, 0.3, axes.shape)
    for values in (turning, np.degrees(turning)):
        table = pd.DataFrame(np.c_[axes, values], columns=IMU).iloc[:, ::order]
        result = mogpcpd.detect(table, rate=RATE)
        assert [change.time for change in result.changes] == pytest.approx([20, 60], abs=0.3)
        assert result.segment_table()["dominant_frequency"][2] == pytest.approx(1.8, abs=0.1)


def test_another_activity_after_a_gap_begins_where_the_gap_ends():
    table = clocked((0, bouts((WALK, 60))), (180, bouts((RUN, 60))))
    assert times(table) == pytest.approx([180], abs=0.5)


def test_a_sensor_that_sleeps_at_rest_has_no_change_there():
    before, after = bouts((WALK, 60), (REST, 10)), bouts((WALK, 60))
    repeated = np.r_[before, np.tile(before[-1], (120 * RATE, 1)), after]
    zeros = np.r_[before, np.zeros((120 * RATE, 3)), after]
    for source in (clocked((0, before), (190, after)), repeated, zeros):
        assert times(source) == pytest.approx([60, 190], abs=0.5)


@pytest.mark.parametrize("step", [2, 3, 4])
def test_changes_are_found_after_the_rate_falls(step):
    table = clocked((0, bouts((WALK, 60), (RUN, 30), (REST, 30))))
    thinned = table[(table.index < 30 * RATE) | (table.index % step == 0)]
    assert [time for time in times(thinned) if abs(time - 30) > 3] == pytest.approx([60, 90], abs=1)


def test_a_month_between_two_recordings_is_never_read(monkeypatch, tmp_path):
    month = 30 * 86_400
    table = clocked((0, bouts((WALK, 40), (RUN, 40))), (month, bouts((RUN, 40), (WALK, 40))))
    read, sizes = mogpcpd.data.Recording.read, []

    def counted(*arguments):
        sizes.append(len(samples := read(*arguments)))
        return samples

    monkeypatch.setattr(mogpcpd.data.Recording, "read", counted)
    result = mogpcpd.detect(table)
    assert [change.time for change in result.changes] == pytest.approx([40, month + 40], abs=0.3)
    assert result.segment_table()["dominant_frequency"][1] == pytest.approx(2.8, abs=0.1)
    assert result.segments[1].mean == pytest.approx([0, 0, 1], abs=0.05)
    result.plot(tmp_path / "month.png")
    assert sum(sizes) < month * RATE / 50


def test_short_pauses_are_found_with_a_short_least_segment():
    samples = bouts(*[(WALK, 8), (REST, 1.5)] * 3, (WALK, 8))
    assert times(samples, min_segment=1) == pytest.approx(np.cumsum([8, 1.5] * 3), abs=0.7)


def test_pauses_too_short_to_count_do_not_hide_the_rest_after_them():
    samples = bouts(*[(WALK, 3), (REST, 1.5)] * 10, (WALK, 3), (REST, 4), (WALK, 15))
    assert [time for time in times(samples) if time > 46.5] == pytest.approx([48, 52], abs=1)


@pytest.mark.parametrize(
    ("names", "sensors"),
    [
        ("ch0 ch1 ch2 ch3 ch4 ch5", ((0, 1, 2), (3, 4, 5))),
        ("gx gy gz ax ay az", ((3, 4, 5), (0, 1, 2))),
        ("GyroX AccX GyroY AccY pressure", ((1, 3), (4,), (0, 2))),
        ("forward lateral vertical", ((0, 1, 2),)),
    ],
)
def test_axes_are_grouped_by_name_with_the_accelerometer_first(names, sensors):
    assert group_axes(names.split()) == sensors
