from dataclasses import replace

import numpy as np
import pytest

from experiments.hindsight import agreement
from experiments.simulation.examples import simulate_motion
from mogpcpd import InputError, Result
from mogpcpd.data import open_recording
from mogpcpd.data.labels import find_labels, read_labels
from mogpcpd.evaluation.truth import find_truth
from mogpcpd.settings import Settings
from tests.mogpcpd.tables.test_formats import FIRST

PRESETS = ["series", "motion", "eeg"]


def cut_at(recording, edges, preset):
    changes = [replace(FIRST, index=at, time=at / (recording.rate or 1)) for at in edges]
    span, settings = (0, recording.n_samples), Settings(preset=preset)
    return Result(changes=changes, settings=settings, span=span, recording=recording)


def table_of(pieces, preset, rate=100, **options):
    edges = np.cumsum([*map(len, pieces)]).tolist()[:-1]
    recording = open_recording(np.concatenate(pieces), rate=rate)
    return cut_at(recording, edges, preset).segment_table(**options)


def labelled_agreement(recording, labels):
    """With a cut in the middle of each gap between two activities."""
    rate = recording.rate
    truth = find_truth(labels, margin=0, span=(0, recording.n_samples / rate), activities=True)
    edges = [round(rate * (first + last) / 2) for first, last in truth.transitions]
    return agreement(cut_at(recording, edges, "motion"), labels)


def regimes(pieces, preset):
    return table_of(pieces, preset)["regime"].tolist()


def noise(count, length=2000, channels=3):
    return np.random.default_rng(0).normal(size=(count, length, channels))


def test_a_row_holds_the_segments_times_levels_powers_and_frequency():
    time = np.arange(3000) / 100
    wave = np.where(time < 12, np.sin(2 * np.pi * 1.9 * time), 3 * np.sin(2 * np.pi * 2.63 * time))
    samples = np.column_stack([wave, np.where(time < 12, 1e6, -1.0)])
    result = Result(
        changes=[replace(FIRST, index=1200, time=12.0)],
        settings=Settings(preset="motion"),
        span=(200, 3000),
        recording=open_recording(samples, rate=100),
    )
    expected = {
        "start": [2, 12],
        "end": [12, 30],
        "regime": [1, 2],
        "dominant_frequency": pytest.approx([1.9, 2.63], abs=0.01),
        "level_ch0": pytest.approx([wave[200:1200].mean(), wave[1200:].mean()]),
        "level_ch1": [1e6, -1],
        "power_ch0": pytest.approx([wave[200:1200].var(), wave[1200:].var()]),
        "power_ch1": [0, 0],
    }
    assert result.segment_table().to_dict("list") == expected


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e6)])
def test_a_power_that_recurs_has_its_number_again_in_any_units(preset, scale, offset):
    pieces = noise(5) * np.array([1, 3, 1, 10, 3])[:, None, None]
    assert regimes(pieces * scale + offset, preset) == [1, 2, 1, 3, 2]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_coupling_alone_makes_a_regime(preset):
    pieces = noise(4)
    pieces[1::2, :, 2] = 0.9 * pieces[1::2, :, 0] + 0.44 * pieces[1::2, :, 2]
    assert regimes(pieces, preset) == [1, 2, 1, 2]


@pytest.mark.parametrize("preset", PRESETS)
def test_one_channel_of_many_makes_a_regime(preset):
    pieces = noise(4, channels=19)
    pieces[1::2, :, 7] *= 3
    assert regimes(pieces, preset) == [1, 2, 1, 2]


@pytest.mark.parametrize(
    ("preset", "expected"), [("series", [1, 2, 1]), ("motion", [1, 2, 1]), ("eeg", [1, 1, 1])]
)
def test_a_level_is_posture_but_in_eeg_it_is_drift(preset, expected):
    assert regimes(noise(3) + np.array([0, 20, 0])[:, None, None], preset) == expected


def test_short_segments_of_a_series_are_not_parted_by_chance():
    levels = np.tile([0, 5, 1000], 10)
    assert regimes(noise(30, 25, 1) + levels[:, None, None], "series") == [1, 2, 3] * 10


@pytest.mark.parametrize("preset", PRESETS)
def test_holes_and_a_constant_channel_change_no_regime(preset):
    pieces = noise(6) * np.array([1, 4, 1, 4, 1, 1])[:, None, None]
    pieces[:, :, 2] = 0.1
    pieces[2, :, 0] = pieces[3, ::10, 1] = pieces[3, 500:900] = pieces[4] = np.nan
    table = table_of(pieces, preset)
    assert table["regime"].tolist() == [1, 2, 1, 2, 3, 1]
    assert np.isnan(table["level_ch0"][2])
    assert table.iloc[4, 3:].isna().all()


@pytest.mark.parametrize("preset", PRESETS)
def test_flat_and_tiny_segments_have_rows_and_no_frequency(preset):
    flat = np.full((700, 3), 0.1)
    table = table_of([flat, noise(1)[0], flat[:333], noise(1, 1)[0]], preset)
    assert table["regime"].tolist()[:3] == [1, 2, 1]
    assert table["dominant_frequency"].isna().tolist() == [True, False, True, True]


def test_with_no_rate_the_units_are_samples():
    table = table_of([np.sin(2 * np.pi * np.arange(300) / 10)], "series", rate=None)
    assert table["end"][0] == 300
    assert table["dominant_frequency"][0] == pytest.approx(0.1, abs=0.001)


def test_simulated_activities_are_grouped():
    walk = simulate_motion(seconds=240)
    assert labelled_agreement(walk, walk.labels) > 0.9


def test_the_floor_on_hasc(shared):
    paths = sorted((shared / "corpus/hasc").glob("*-acc.csv"))
    recordings = [open_recording(path) for path in paths]
    scores = [
        labelled_agreement(recording, read_labels(find_labels(path), recording=recording))
        for path, recording in zip(paths, recordings, strict=True)
    ]
    assert len(scores) == 8
    assert np.mean(scores) > 0.87


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    ("count", "expected"),
    [(1, [1] * 5), (2, [1, 1, 1, 2, 1]), (3, [1, 2, 1, 3, 2]), (9, [1, 2, 3, 4, 5])],
)
def test_the_number_of_regimes_may_be_given(preset, count, expected):
    pieces = noise(5) * np.array([1, 3, 1, 100, 3])[:, None, None]
    assert table_of(pieces, preset, regimes=count)["regime"].tolist() == expected


@pytest.mark.parametrize("count", [0, -1, 2.5, "3", True])
def test_a_number_of_regimes_that_is_no_count_is_refused(count):
    with pytest.raises(InputError, match="regimes"):
        table_of(noise(2), "series", regimes=count)


def test_regimes_stay_few_however_many_segments_differ(monkeypatch):
    monkeypatch.setattr("mogpcpd.hindsight.regimes.LONGEST", 30)
    levels = np.tile(np.random.default_rng(0).permutation(40) * 10, 2)
    found = regimes(noise(80, 25, 1) + levels[:, None, None], "series")
    assert len(set(found)) == 20
    assert max(np.ptp(levels[np.equal(found, regime)]) for regime in set(found)) <= 100
