from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mogpcpd
from experiments.datasets.states import read_with_states
from experiments.hindsight import STEPS, figures, intervals
from mogpcpd.second_look import with_hindsight
from mogpcpd.storage.result_file import read_result
from tests.mogpcpd.signals import EEG, MOTION, SCALES, SERIES
from tests.mogpcpd.tables.test_formats import FIRST

every_scale = pytest.mark.parametrize("scale", SCALES, ids=lambda scale: scale.preset)


def looked(scale, samples, **options):
    return mogpcpd.detect(samples, rate=scale.rate, preset=scale.preset, hindsight=True, **options)


def indices(result):
    return [change.index for change in result.changes]


def waves(*shapes, cycles=30, period=40):
    """Each shape is the sign of a second harmonic, which changes no level and no spectrum."""
    phase = 2 * np.pi * np.arange(len(shapes) * cycles * period) / period
    clean = np.sin(phase) + 0.4 * np.repeat(shapes, cycles * period) * np.sin(2 * phase)
    return clean + np.random.default_rng(0).normal(0, 0.1, len(phase))


@every_scale
def test_changes_get_intervals_and_segments_that_recur_one_regime(scale):
    result = looked(scale, scale.amplitudes(1, 5, 1, 5))
    scale.check(result.changes, 1, 2, 3)
    assert result.segment_table()["regime"].tolist() == [1, 2, 1, 2]
    for change in result.changes:
        assert change.earliest <= change.time <= change.latest
        assert change.latest - change.earliest < scale.segment / (scale.rate or 1) / 5
        assert (change.kind, change.declared_index) == ("power", 4 * scale.segment - 1)
    assert "hindsight" in result.model
    assert {"earliest", "latest"} < set(result.change_table())


@every_scale
def test_without_it_there_is_no_interval(scale):
    (change,) = scale.detect(scale.amplitudes(1, 5))
    assert (change.earliest, change.latest) == (None, None)


@every_scale
def test_noise_has_no_change(scale):
    assert not looked(scale, scale.noise(12)).changes


@every_scale
def test_a_false_change_is_dropped_and_a_missed_one_added_with_its_channel(scale):
    samples = scale.noise(4)
    samples[2 * scale.segment :, 1] *= 6
    online = mogpcpd.detect(samples, rate=scale.rate, preset=scale.preset)
    wrong = replace(online, changes=[replace(FIRST, index=scale.segment)])
    changes = with_hindsight(wrong, None, None).changes
    scale.check(changes, 2)
    assert (changes[0].channels, changes[0].kind) == (("ch1",), "power")


def test_a_misplaced_change_is_moved():
    online = mogpcpd.detect(SERIES.noise(2) + 9 * (np.arange(300) >= 150)[:, None])
    late = replace(online, changes=[replace(FIRST, index=153)])
    assert indices(with_hindsight(late, None, None)) == [150]


@pytest.mark.parametrize(("onset", "expected"), [(10, [10]), (30, [])])
def test_a_faint_onset_that_the_search_missed_counts_only_in_the_opening(onset, expected):
    samples = EEG.noise(1.5)
    samples[onset * 128 :] *= 1.7
    missed = replace(mogpcpd.detect(samples, rate=128, preset="eeg"), changes=[])
    found = [change.time for change in with_hindsight(missed, None, None).changes]
    assert found == pytest.approx(expected, abs=1)


@every_scale
@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e5)])
def test_units_do_not_matter(scale, factor, offset):
    scale.check(looked(scale, scale.amplitudes(1, 5, 1) * factor + offset).changes, 1, 2)


@every_scale
def test_gaps_holes_and_lost_or_flat_channels_are_no_change(scale):
    samples, size = scale.amplitudes(1, 1, 1, 5, 5, 5), scale.segment
    samples[size : 3 * size // 2] = samples[::37, 1] = samples[4 * size : 5 * size, 0] = np.nan
    samples = np.column_stack([samples, np.full((len(samples), 2), [np.nan, 7.0])])
    before = samples.copy()
    scale.check(looked(scale, samples).changes, 3)
    np.testing.assert_array_equal(samples, before)


@every_scale
@pytest.mark.filterwarnings("ignore:.*too few to judge")
@pytest.mark.parametrize("length", [1, 3, 11, 40, 300])
@pytest.mark.parametrize("loudness", [0, 1])
def test_short_and_flat_recordings_have_one_segment(scale, length, loudness):
    result = looked(scale, loudness * scale.noise(3)[:length])
    assert result.segment_table()["regime"].tolist() == [1]


def test_steps_with_no_noise_are_exact():
    result = mogpcpd.detect(np.repeat([0.1, 5.3, 0.1, 2.7], 60), hindsight=True)
    assert [(c.earliest, c.index, c.latest) for c in result.changes] == [
        (n, n, n) for n in (60, 120, 180)
    ]
    assert result.segment_table()["regime"].tolist() == [1, 2, 1, 3]


@every_scale
def test_a_part_of_a_recording_counts_from_its_first_sample(scale):
    unit = scale.segment / (scale.rate or 1)
    result = looked(scale, scale.amplitudes(9, 1, 5, 1), start=unit, stop=3 * unit)
    scale.check(result.changes, 2)


@every_scale
def test_pages_give_what_one_page_does(scale, monkeypatch):
    samples = scale.amplitudes(*[1, 5] * 6, *[1] * 12, 5, seed=1)
    whole = looked(scale, samples)
    for name, value in ("FEWEST_ROWS", 1), ("MOST_ROWS", 1):
        monkeypatch.setattr(f"mogpcpd.hindsight.pages.{name}", value)
    paged = looked(scale, samples)
    scale.check(paged.changes, *range(1, 13), 24)
    assert indices(paged) == pytest.approx(indices(whole), abs=scale.margin)
    for count in None, 2:
        assert paged.segment_table(regimes=count)["regime"].tolist() == [1, 2] * 7


def test_a_cycle_sets_the_time_scale_and_its_shapes_the_regimes():
    result = mogpcpd.detect(waves(1, -1, 1), hindsight=True)
    assert indices(result) == pytest.approx([1200, 2400], abs=25)
    assert result.segment_table()["regime"].tolist() == [1, 2, 1]
    assert "a cycle of 40 samples" in result.model


def test_under_a_cycle_the_level_counts_and_holes_do_not():
    samples = waves(1, 1) + 0.5 * (np.arange(2400) >= 1200)
    samples[::23] = samples[500:640] = np.nan
    (change,) = mogpcpd.detect(samples, hindsight=True).changes
    assert (change.index, change.kind) == (pytest.approx(1200, abs=20), "level")


def test_one_cyclic_channel_among_others_is_no_change():
    samples = np.random.default_rng(0).normal(size=(3000, 3))
    samples[:, 0] += 10 * np.sin(2 * np.pi * np.arange(3000) / 144)
    samples[1700:, 2] += 3
    assert indices(mogpcpd.detect(samples, hindsight=True)) == pytest.approx([1700], abs=3)


def test_dead_channels_do_not_hide_a_cycle():
    samples = np.column_stack([waves(1), np.zeros(1200), np.full(1200, np.nan)])
    assert "a cycle of 40 samples" in mogpcpd.detect(samples, hindsight=True).model


@pytest.mark.filterwarnings("ignore:.*too few to judge")
def test_a_series_shorter_than_its_period_is_taken_by_the_sample():
    result = mogpcpd.detect(np.arange(7.0), period=7, min_segment=100, hindsight=True)
    assert "single samples" in result.model


def test_min_segment_is_kept_and_otherwise_chosen():
    samples = np.random.default_rng(0).normal(size=400)
    samples[200:207] += 12
    assert indices(mogpcpd.detect(samples, hindsight=True)) == [200, 207]
    found = indices(mogpcpd.detect(samples, hindsight=True, min_segment=30))
    assert np.diff([0, *found, 400]).min() >= 30


def test_steps_too_frequent_for_the_search_are_found():
    random = np.random.default_rng(0)
    lengths = random.integers(15, 60, 30)
    samples = random.normal(np.repeat(3 * (np.arange(30) % 2), lengths))
    assert len(mogpcpd.detect(samples).changes) < 15
    assert indices(mogpcpd.detect(samples, hindsight=True)) == pytest.approx(
        lengths.cumsum()[:-1], abs=3
    )


@pytest.mark.xfail(strict=True, reason="the steps that the search misses swell the measured noise")
def test_faint_steps_are_kept_where_the_search_misses_a_quarter():
    random = np.random.default_rng(20)
    edges = np.cumsum(random.integers(150, 450, 41))
    samples = random.normal(np.searchsorted(edges, np.arange(edges[-1]), "right") % 2)
    assert len(mogpcpd.detect(samples, hindsight=True).changes) >= 30


@pytest.mark.parametrize("memory", [0.9, 0.98, 1.0])
@pytest.mark.parametrize("slope", [0, 0.3])
def test_wander_and_trends_are_not_cut_into_steps(memory, slope):
    samples = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=3000))
    assert len(mogpcpd.detect(samples + slope * np.arange(3000), hindsight=True).changes) <= 1


def test_a_short_loud_stretch_is_one_segment():
    SERIES.check(looked(SERIES, SERIES.amplitudes(*[1] * 9, 8, *[1] * 9)).changes, 9, 10)


def test_the_coupling_of_one_pair_among_many_is_kept():
    samples = np.random.default_rng(0).normal(size=(4000, 12))
    samples[2000:, 5] = 0.9 * samples[2000:, 4] + 0.44 * samples[2000:, 5]
    (change,) = mogpcpd.detect(samples, hindsight=True).changes
    assert change.earliest <= 2000 <= change.latest < change.earliest + 100
    assert (change.kind, set(change.channels)) == ("coupling", {"ch4", "ch5"})


def test_the_false_alarm_interval_is_the_knob():
    random = np.random.default_rng(0)
    samples = random.normal(np.repeat(np.arange(30) % 2, random.integers(100, 400, 30)))
    counts = [
        len(looked(SERIES, samples, false_alarm_interval=x).changes) for x in (100, 1e4, 1e12)
    ]
    assert counts[0] > counts[1] > counts[2]


@pytest.mark.parametrize("kind", STEPS)
def test_intervals_hold_the_truth(kind):
    found = intervals(kind, 40)
    assert 36 <= found["changes"] <= 42
    assert found["held"] >= 0.8


def test_intervals_narrow_as_steps_grow():
    faint, plain = (intervals(kind, 40)["width"] for kind in [*STEPS][:2])
    assert plain <= 3 < faint <= 40


def test_intervals_are_in_the_unit_of_uneven_inputs():
    times = np.cumsum(np.random.default_rng(0).exponential(10, 600))
    samples = np.random.default_rng(1).normal(6 * (np.arange(600) >= 300))
    (change,) = mogpcpd.detect(samples, inputs=times, kernel="dirac", hindsight=True).changes
    assert change.earliest <= times[300] - times[0] <= change.latest < change.earliest + 60


def test_a_long_gap_in_the_clock_is_stepped_over():
    samples = MOTION.amplitudes(1, 5, 5)
    seconds = np.arange(len(samples)) / 50 + 86_400 * 30 * (np.arange(len(samples)) >= 2500)
    table = pd.DataFrame({"time": seconds, **dict(zip("xyz", samples.T, strict=True))})
    MOTION.check(mogpcpd.detect(table, hindsight=True).changes, 1)


def test_progress_runs_once_from_start_to_end():
    told = []
    looked(MOTION, MOTION.amplitudes(1, 5), progress=lambda *both: told.append(both))
    done, totals = zip(*told, strict=True)
    assert list(done) == sorted(done) and set(totals) == {done[-1]}


def test_a_result_file_keeps_intervals_and_regimes(tmp_path):
    np.save(tmp_path / "x.npy", SERIES.amplitudes(1, 5, 1))
    result = mogpcpd.detect(tmp_path / "x.npy", hindsight=True)
    result.save(tmp_path / "x.h5")
    loaded = mogpcpd.Result.load(tmp_path / "x.h5")
    assert loaded.hindsight and loaded.changes == result.changes
    assert loaded._regimes == (1, 2, 1)


def test_a_stored_result_of_hindsight_opens():
    saved = read_result(Path(__file__).parents[2] / "stored" / "result-3-hindsight.h5")
    assert [(c.earliest, c.index, c.latest) for c in saved.changes] == [
        (n, n, n) for n in (60, 120)
    ]
    assert (saved.hindsight, saved.regimes) == (True, (1, 2, 1))


def test_the_segmenter_has_it_too():
    samples = np.random.default_rng(0).normal(size=400)
    samples[200:207] += 12
    regimes = mogpcpd.Segmenter(hindsight=True).fit_transform(samples)
    assert np.flatnonzero(regimes == 2).tolist() == list(range(200, 207))


FLOORS = {
    "hasc": {"F1": 0.96, "regimes": 0.89},
    "hapt": {"F1": 0.95, "regimes": 0.84},
    "forearm": {"F1": 0.95, "regimes": 0.7},
    "classes": {"F1": 0.92},
    "tssb": {"F1": 0.82, "covering": 0.82, "regimes": 0.67},
}


def suite_of(shared, name):
    return [entry for entry in read_with_states(shared / "corpus") if entry["suite"] == name]


@pytest.mark.parametrize("suite", FLOORS)
def test_real_recordings(shared, suite):
    found = figures(suite_of(shared, suite), hindsight=True)
    assert all(found[name] >= floor for name, floor in FLOORS[suite].items()), found


@pytest.mark.parametrize("suite", ["eeg-onset", "wearable", "dog-spliced"])
def test_real_onsets_are_kept_with_no_more_false_changes(shared, suite):
    online, revised = (figures(suite_of(shared, suite), hindsight=x) for x in (False, True))
    assert revised["found"] >= online["found"] and revised["false"] <= online["false"]
