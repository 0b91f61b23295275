from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mogpcpd import Activities, InputError, Result
from mogpcpd.activity.names import name_segments
from mogpcpd.data import Label
from tests.mogpcpd.pictures.results import noise, result_of

from .wearers import AXES, DAY, altered, names, wearer, wearers

TWISTS = ("stand", "walk", "twist", "run", "twist", "walk")


@pytest.fixture(scope="module")
def model():
    return Activities.learn(*wearers(2))


@pytest.fixture(scope="module")
def with_gyroscope():
    return Activities.learn(*wearers(2, TWISTS, gyroscope=True))


@pytest.fixture
def other():
    return wearer(9)[0]


def test_another_wearer_is_named_in_the_table(model, other):
    table = other.segment_table(activities=model)
    assert model.names == ("run", "sit", "stand", "walk")
    assert tuple(table["activity"]) == DAY
    assert table["activity_confidence"].between(0.6, 1).all()
    assert "activity" not in other.segment_table()


def test_one_short_bout_of_each_is_enough(other):
    result, labels = wearer(0)
    bouts = [Label(x.onset + 3, 6, f"{x.text};indoors") for x in labels[:4]]
    assert names(Activities.learn([result], [[*bouts, Label(5, 0, "tap")]]), other) == DAY


def test_what_is_like_nothing_known_is_unknown(model):
    found, confidences = name_segments(model, wearer(9, ("walk", "drill", "stand"))[0])
    assert found == ["walk", "unknown", "stand"]
    assert confidences[1] == 0


def test_a_segment_of_two_activities_has_a_low_confidence(model, other):
    merged = replace(other, changes=other.changes[1:])
    assert name_segments(model, merged)[1][0] < 0.6


@pytest.mark.parametrize("mirror", [1, -1])
def test_neither_the_way_it_is_worn_nor_the_units_matter(with_gyroscope, mirror):
    result = wearer(9, TWISTS, gyroscope=True)[0]
    turn = Rotation.random(random_state=0).as_matrix()
    # In a mirror, as on the other wrist, a gyroscope's vector does not change its sign.
    turned = altered(
        result, lambda y: np.hstack([9.81 * mirror * y[:, :3] @ turn, 57 * y[:, 3:] @ turn])
    )
    found, confidences = name_segments(with_gyroscope, turned)
    assert tuple(found) == TWISTS
    assert confidences == pytest.approx(name_segments(with_gyroscope, result)[1], abs=1e-4)


def test_raw_counts_are_named_as_g_is(model, other):
    diagonal = Rotation.align_vectors([[1, 1, 1]], [[0.2, 0, 1]])[0]
    for counts in (lambda y: 256 * y + 2048, lambda y: 1000 * diagonal.apply(y)):
        found = name_segments(model, altered(other, counts))[1]
        assert found == pytest.approx(name_segments(model, other)[1], abs=1e-4)


def test_only_the_gyroscope_tells_a_twist_from_a_walk(with_gyroscope):
    result = wearer(9, TWISTS, gyroscope=True)[0]
    assert names(with_gyroscope, result) == TWISTS
    with pytest.warns(UserWarning, match="gyro_z, and the recording has acc_x.*less sure"):
        found, confidences = name_segments(
            with_gyroscope, altered(result, lambda y: y[:, :3], AXES[:3])
        )
    assert (found[0], found[3]) == ("stand", "run")
    assert found[1] == found[2]
    assert confidences[1] < 0.8


def test_a_recording_with_no_movement_is_named_without_posture(model):
    assert set(names(model, wearer(9, ("stand", "sit"))[0])) <= {"stand", "sit"}


def test_other_channels_are_named_in_a_warning_or_refused(model, other):
    with pytest.warns(UserWarning, match="learnt on acc_x, acc_y, acc_z, and the recording has a"):
        assert names(model, altered(other, channels=("a", "b", "c"))) == DAY
    gyroscope = altered(wearer(9, gyroscope=True)[0], lambda y: y[:, 3:], AXES[3:])
    for wrong in (gyroscope, altered(other, lambda y: y[:, :2], AXES[:2])):
        with pytest.raises(InputError, match="three axes of an accelerometer"):
            names(model, wrong)
    with pytest.warns(UserWarning, match="learnt with gravity"):
        names(model, altered(gyroscope, channels=AXES[:3]))


@pytest.mark.parametrize(
    ("channels", "unit"), [(("x", "y", "z"), ""), (("ch0", "ch1", "ch2"), "m/s²")]
)
def test_an_accelerometer_that_shows_no_gravity_is_warned_of_under_other_names(
    model, other, channels, unit
):
    shaken = altered(
        other, lambda y: y - y.mean(0) + 3 * np.sin(np.c_[: len(y)] / [1, 2, 3]), channels
    )
    shaken.recording.units = (unit,) * 3
    with pytest.warns(UserWarning, match="learnt") as caught:
        assert len(names(model, shaken)) == len(DAY)
    assert any("learnt with gravity" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("rate", [20, 100])
def test_another_rate_is_named_in_a_warning(model, rate):
    with pytest.warns(UserWarning, match=f"learnt at 50 Hz, and the recording has {rate} Hz"):
        assert names(model, wearer(9, rate=rate)[0]) == DAY


@pytest.mark.parametrize(("rate", "words"), [(None, "has no rate"), (1, "too few samples")])
def test_a_rate_that_cannot_do_is_refused(model, other, rate, words):
    other.recording.rate = rate
    with pytest.raises(InputError, match=words):
        names(model, other)


def test_holes_are_bridged_and_a_segment_with_no_sample_is_unknown(model, other):
    def holed(samples):
        samples[np.random.default_rng(0).random(samples.shape) < 0.05] = np.nan
        samples[600:1200] = np.nan
        samples[1500] = np.inf
        return samples

    assert names(model, altered(other, holed)) == (DAY[0], "unknown", *DAY[2:])
    assert set(names(model, altered(other, lambda y: y * np.nan))) == {"unknown"}
    assert names(model, result_of(noise(9, 3), rate=50, names=AXES[:3])) == ("unknown",)


def test_a_loaded_result_is_named_alike(model, other, tmp_path):
    other.save(tmp_path / "result.h5")
    assert names(model, Result.load(tmp_path / "result.h5", source=other.recording)) == DAY


def series(seed, kinds):
    """Stretches of 200 rows, each with a level, a memory and a coupling of its own."""
    pieces = []
    for number, kind in enumerate(kinds):
        rows = noise(200, 2, 100 * seed + number)
        if kind == "smooth":
            rows = (rows + np.roll(rows, 1, 0) + np.roll(rows, 2, 0)) / 3**0.5
        if kind == "coupled":
            rows[:, 1] = 0.95 * rows[:, 0] + 0.3 * rows[:, 1]
        pieces.append(rows + {"high": 3, "far": 30}.get(kind, 0))
    onsets = 200.0 * np.arange(len(kinds))
    result = result_of(np.vstack(pieces), preset="series", times=onsets[1:])
    return result, [Label(onset, 200, kind) for onset, kind in zip(onsets, kinds, strict=True)]


def test_a_series_is_named_by_level_memory_and_coupling():
    kinds = ("plain", "high", "smooth", "coupled")
    result, labels = series(0, 3 * kinds)
    model, other = Activities.learn([result], [labels]), series(1, (*kinds[::-1], "far"))[0]
    assert names(model, other) == (*kinds[::-1], "unknown")
    with pytest.raises(InputError, match="learnt on ch0, ch1, and the recording has a, b"):
        names(model, altered(other, channels=("a", "b")))


def test_a_level_that_wanders_between_the_bouts_of_an_activity_is_not_unknown():
    def stepped(*levels):
        samples = noise(200 * len(levels), 1) + np.repeat(levels, 200)[:, None]
        return result_of(samples, preset="series", times=200.0 * np.arange(1, len(levels)))

    labels = [Label(200 * n, 200, name) for n, name in enumerate(["off", "on"] * 2)]
    model = Activities.learn([stepped(0, 100, 20, 120)], [labels])
    assert names(model, stepped(10, 110, 300)) == ("off", "on", "unknown")


def test_an_eeg_is_named_whatever_its_drift_and_its_unit_of_voltage():
    def eeg(seed, unit, factor):
        alpha = np.sin(np.arange(4000) * 2 * np.pi / 10) * (np.arange(4000) // 1000 % 2)
        samples = factor * (10 * noise(4000, 2, seed) + 40 * alpha[:, None] + 1000 * seed)
        return result_of(samples, rate=100, units=[unit] * 2, times=[10.0, 20.0, 30.0])

    model = Activities.learn([eeg(0, "uV", 1)], [[Label(0, 10, "open"), Label(10, 10, "shut")]])
    assert names(model, eeg(1, "V", 1e-6)) == 2 * ("open", "shut")
    with pytest.warns(UserWarning, match="ch0 in fT and not uV"):
        names(model, eeg(1, "fT", 1))


def test_shared_regimes_are_the_activities_of_all_the_wearers():
    results, _ = wearers(3, (*DAY, "walk"))
    model = Activities.discover(results)
    found = {names(model, result) for result in (*results, wearer(9, (*DAY, "walk"))[0])}
    assert len(found) == 1
    pairs = set(zip((*DAY, "walk"), *found, strict=True))
    assert len(pairs) == len(model.names) == 4
    assert ("walk", "shared1") in pairs
    stand, _, sit, run = names(Activities.discover(results, n=2), results[0])[:4]
    assert stand == sit != run


def test_one_activity_is_one_regime_and_too_many_are_not_invented():
    results, _ = wearers(2, ("stand",) * 3)
    assert Activities.discover(results).names == ("shared1",)
    with pytest.warns(UserWarning, match="only 6 regimes"):
        Activities.discover(results, n=7)


def test_an_activity_outside_the_recording_is_named_in_a_warning(other):
    with pytest.warns(UserWarning, match="Not learnt.*: swim"):
        model = Activities.learn([other], [[Label(0, 12, "stand"), Label(500, 10, "swim")]])
    assert model.names == ("stand",)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: Activities.learn(r, []), "even if there is only one"),
        (lambda r: Activities.learn(["walk.csv"], [[]]), "what mogpcpd.detect returns"),
        (lambda r: Activities.learn([r], []), "for each of the 1 results"),
        (lambda r: Activities.learn([r], [Label(0, 9, "a")]), "list of labels for each"),
        (lambda r: Activities.learn([r], [[Label(3, 0, "a"), Label(0, 9, "")]]), "No label names"),
        (lambda r: Activities.discover([altered(r, lambda y: y * np.nan)]), "nothing to learn"),
        (lambda r: Activities.discover([r, result_of(noise(99, 3))]), "Only some"),
        (lambda r: Activities.discover([r], n=0), "whole number from 1"),
        (lambda r: Activities.discover([r], n=2.5), "whole number from 1"),
        (lambda r: r.segment_table(activities="activities.npz"), "Activities.load"),
    ],
)
def test_bad_input_names_its_remedy(other, call, words):
    with pytest.raises(InputError, match=words):
        call(other)
