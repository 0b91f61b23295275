"""What the preset must find, and not find, in each kind of simulated series."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.signal import sawtooth

import mogpcpd
from experiments.calibration import stationary_process

WEEK = np.array([5, 6, 5.5, 5, 3, -11, -13.5])


def halves(before, after, size):
    return np.repeat([before, after], size)


def wave(period, size):
    return np.sin(2 * np.pi * np.arange(size) / period)


def new_waveform(random):
    phase = 2 * np.pi * np.arange(2400) / 40
    return random.normal(
        np.where(np.arange(2400) < 1200, np.sin(phase), 1.2 * sawtooth(phase)), 0.2
    )


def step_after_a_dip(random):
    mean = halves(0.0, 3.0, 400)
    mean[100:111] = -25 * np.hanning(11)
    return random.normal(mean)


def one_sensor_leaves_the_others(random):
    """By a third of its own deviation."""
    samples = random.normal(size=(500, 1)) + random.normal(0, 0.1, (500, 3))
    samples[300:, 1] += 0.35
    return samples


def from_mean(mean, noise=1.0):
    return lambda random: random.normal(mean, noise)


def weeks(size, step_at):
    return WEEK[np.arange(size) % 7] + 4 * (np.arange(size) >= step_at)


# A simulation, its one change, the margin, and the kind.
CHANGES = {
    "faint step": (from_mean(halves(0, 0.5, 2000)), 2000, 150, "level"),
    "wider noise": (lambda r: r.normal(0, halves(1, 1.5, 1000)), 1000, 120, "power"),
    "step under a week": (from_mean(weeks(730, 400)), 400, 7, "level"),
    "step under a day": (from_mean(10 * wave(24, 1440) + halves(0, 4, 720)), 720, 24, "level"),
    "step under months": (from_mean(10 * wave(12, 200) + halves(0, 10, 100)), 100, 6, "level"),
    "louder cycle": (from_mean(wave(20, 2000) * halves(1, 4, 1000), 0.02), 1000, 30, "power"),
    "new period": (from_mean(np.r_[wave(20, 600), wave(30, 600)], 0.2), 600, 30, "power"),
    "new waveform": (new_waveform, 1200, 60, "power"),
    "two years of months": (from_mean(halves(0, 8, 12)), 12, 1, "level"),
    "step near the end": (from_mean(np.repeat([0, 20], [60, 13])), 60, 0, "level"),
    "step at the very end": (from_mean(np.repeat([0, 20], [60, 7])), 60, 0, "level"),
    "trend turns": (from_mean(0.2 * np.abs(np.arange(400) - 200)), 200, 25, "level"),
    "error rate": (lambda r: 1.0 * (r.random(2000) < halves(0.2, 0.8, 1000)), 1000, 30, "level"),
    "step after a dip": (step_after_a_dip, 400, 3, "level"),
    "one sensor leaves the others": (one_sensor_leaves_the_others, 300, 5, "level"),
}
# A simulation, and the samples that it takes to learn its cycle.
STEADY = {
    "sparse counts": (lambda r: r.poisson(0.1, 3000), 0),
    "zeros and ones": (lambda r: r.random(3000) < 0.3, 0),
    "rainfall": (lambda r: (r.random(3000) < 0.25) * r.gamma(0.7, 8, 3000).round(1), 0),
    "heavy tails": (lambda r: r.standard_t(3, 3000), 0),
    "skew": (lambda r: r.lognormal(size=3000), 0),
    "straight line": (from_mean(0.1 * np.arange(3000)), 0),
    "solar power": (from_mean(10 * np.maximum(wave(288, 12 * 288), 0)), 3 * 288),
    "square wave": (from_mean(np.arange(2000) % 40 < 20, 0.1), 400),
}


def draws(simulate, count=10):
    return [simulate(np.random.default_rng(seed)).astype(float) for seed in range(count)]


@pytest.mark.parametrize("name", CHANGES)
def test_nine_draws_in_ten_give_the_change_alone(name):
    simulate, index, margin, kind = CHANGES[name]
    found = [[(c.index, c.kind) for c in mogpcpd.detect(x).changes] for x in draws(simulate)]
    assert found.count([(pytest.approx(index, abs=margin), kind)]) >= 9, found


@pytest.mark.parametrize("name", STEADY)
def test_false_alarms_come_at_most_three_times_as_often_as_stated(name):
    simulate, learning = STEADY[name]
    series = draws(simulate, 40)
    found = [c.index for x in series for c in mogpcpd.detect(x).changes]
    due = sum(len(x) - learning for x in series) / 50_000
    assert sum(index >= learning for index in found) <= 3 * due, found


def test_a_step_across_a_gap_is_declared_once():
    mean = np.repeat([0, np.nan, 10], [500, 600, 500])
    assert [len(mogpcpd.detect(x).changes) for x in draws(from_mean(mean))].count(1) >= 9


def test_a_wide_table_names_the_columns_that_stepped():
    samples = np.random.default_rng(0).normal(size=(600, 300))
    samples[300:, :30] += 3
    (change,) = mogpcpd.detect(samples).changes
    assert (change.index, change.kind) == (300, "level")
    assert len(change.channels) > 20
    assert set(change.channels) <= {f"ch{number}" for number in range(30)}


def test_a_cycle_in_one_channel_does_not_slow_another():
    samples = np.random.default_rng(0).normal(size=(900, 3))
    samples[:, 0] += 10 * wave(24, 900)
    samples[600:, 2] *= 6
    (change,) = mogpcpd.detect(samples).changes
    assert change.channels == ("ch2",)
    assert 595 <= change.index < change.declared_index < 650


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_holes_in_a_smooth_series_cause_no_change(share):
    samples = np.vstack(list(stationary_process(6000, 3, 12.0, 0.5)))
    samples[np.random.default_rng(0).random(samples.shape) < share] = np.nan
    assert mogpcpd.detect(samples).changes == []


def test_a_channel_that_is_seldom_measured_is_watched_too():
    samples = np.random.default_rng(0).normal(size=(3000, 3))
    samples[1500:, 1] += 6
    samples[np.arange(3000) % 10 > 0, 1] = np.nan
    (change,) = mogpcpd.detect(samples).changes
    assert (change.index, change.channels) == (pytest.approx(1500, abs=10), ("ch1",))


def test_no_segment_is_shorter_than_asked():
    random = np.random.default_rng(0)
    samples = random.normal(np.repeat(random.normal(0, 30, 300), random.integers(8, 30, 300)))
    indices = [change.index for change in mogpcpd.detect(samples, min_segment=14).changes]
    assert len(indices) > 30
    assert np.diff([0, *indices]).min() >= 14


def test_a_given_period_is_quiet_from_the_start_and_beyond_what_is_learnt():
    mean = 10 * (np.arange(9000) % 1440 < 700) + 30 * (np.arange(9000) >= 5800)
    samples = np.random.default_rng(0).normal(mean)
    assert len(mogpcpd.detect(samples).changes) > 10
    assert [c.index for c in mogpcpd.detect(samples, period=1440).changes] == [5800]


def daily_table():
    days = pd.date_range("2024-01-01", periods=300)
    return pd.DataFrame({"day": days, "sales": np.random.default_rng(0).normal(weeks(300, 150))})


@pytest.mark.parametrize(
    "week", ["7d", "1w", 604_800, timedelta(7), pd.Timedelta(days=7), np.timedelta64(1, "W")]
)
def test_a_period_may_be_any_length_of_time(week):
    result = mogpcpd.detect(daily_table(), period=week)
    assert result.settings.period == 604_800
    assert [change.index for change in result.changes] == [pytest.approx(150, abs=3)]


def test_a_period_chooses_the_preset_and_is_stored(tmp_path):
    samples = np.random.default_rng(0).normal(10 * wave(50, 900) + halves(0, 9, 450))
    detector = mogpcpd.Detector(rate=50, period="1s")
    detector.update(samples[:400])
    detector.save(tmp_path / "state")
    resumed = mogpcpd.Detector.load(tmp_path / "state")
    assert (resumed.settings.preset, resumed.settings.period) == ("series", 1)
    assert resumed.update(samples[400:]) == detector.update(samples[400:]) != []
