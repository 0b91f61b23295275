"""What the shipped weights mark, and what they do not. Every signal is simulated."""

from itertools import pairwise

import numpy as np
import pytest

from experiments.simulation.examples import simulate_eeg
from mogpcpd.data import Label

from .signals import RATE, assert_spans, background, find, spans, with_discharges, with_rhythm

SEIZURE = with_rhythm(background(), 80, 30, 6, end=4)
AGES = ["adult", "neonate"]


def test_a_seizure_has_its_times_channels_and_reason():
    (event,) = find(with_rhythm(SEIZURE, 80, 30, 6, end=4, columns=[2], size=2))
    assert (event.onset, event.duration) == pytest.approx((80, 30), abs=1)
    assert 87 <= event.declared_time <= 92
    assert event.channels == ("ch2", "ch1")
    assert event.pattern["ch2"] - event.pattern["ch1"] == pytest.approx(3.5, abs=1)
    assert max(abs(event.pattern["ch0"]), abs(event.pattern["ch3"])) < 4
    assert event.reason.startswith("Power at 5-7 Hz rose")
    assert event.reason.endswith("a steady peak near 6 Hz.")


def test_the_channels_that_it_spreads_to_do_not_lead():
    samples = with_rhythm(background(150, 10), 80, 40, 6, end=4)
    (event,) = find(with_rhythm(samples, 86, 34, 5.7, end=4, columns=[5, 6, 7], size=12))
    assert (event.onset, set(event.channels)) == (80, {"ch1", "ch2"})


def test_confidence_grows_with_size_and_length():
    weak, strong, long = (
        find(with_rhythm(background(), 80, duration, 5, size=size))[0].confidence
        for duration, size in ((20, 1.3), (20, 4), (50, 4))
    )
    assert 0.5 <= weak < strong < long < 1


def test_sensitivity_trades_faint_rhythms_in():
    samples = background(1300)
    for number, size in enumerate(np.geomspace(0.4, 2, 12)):
        samples = with_rhythm(samples, 100 + 100 * number, 15, 5, size=size)
    low, usual, high = (len(find(samples, sensitivity=each)) for each in (0, 0.5, 1))
    assert low < usual < high <= 12


@pytest.mark.parametrize("age", AGES)
@pytest.mark.parametrize(("seconds", "n_channels"), [(3600, 1), (300, 128)])
def test_noise_has_no_event(age, seconds, n_channels):
    assert find(background(seconds, n_channels), age=age) == []


@pytest.mark.parametrize(
    ("age", "hertz", "end", "duration", "found"),
    [
        ("adult", 3, 3, 10, True),
        ("adult", 6, 6, 3, False),
        ("adult", 10, 10, 40, False),
        ("adult", 12, 4, 20, True),
        ("adult", 1, 1, 40, False),
        ("neonate", 1, 1, 40, True),
        ("neonate", 1.5, 1.5, 12, True),
        ("neonate", 1.5, 1.5, 6, False),
        ("neonate", 4, 4, 8, False),
        ("neonate", 4, 4, 12, True),
        ("neonate", 0.5, 0.5, 60, False),
        ("neonate", 1.3, 0.9, 60, True),
    ],
)
def test_which_rhythms_count_at_each_age(age, hertz, end, duration, found):
    events = find(with_rhythm(background(180), 100, duration, hertz, end=end), age=age)
    assert_spans(events, [(100, 100 + duration)] * found, within=5)


@pytest.mark.parametrize("age", AGES)
def test_loudness_does_not_make_a_short_burst_long_enough(age):
    assert find(with_rhythm(background(), 80.3, 5, 5, size=300), age=age) == []


def test_a_rhythm_that_was_always_there_is_background():
    assert find(with_rhythm(background(), 0, 150, 4)) == []


def test_a_long_seizure_after_a_short_lead_in_is_followed_to_its_end():
    assert_spans(find(with_rhythm(background(90), 12, 60, 4)), [(12, 72)])


@pytest.mark.parametrize("age", AGES)
def test_half_an_hour_of_seizure_does_not_become_background(age):
    samples = with_rhythm(background(2400), 300, 1800, 5, end=3)
    events = find(with_rhythm(samples, 2250, 30, 5, end=3), age=age)
    assert_spans(events, [(300, 2100), (2250, 2280)])


def test_a_rhythm_that_never_ends_is_learnt_after_an_hour():
    (event,) = find(with_rhythm(background(5000, 1), 300, 4700, 5, columns=[0]))
    assert 3600 < event.duration < 4400


def test_one_electrode_of_many_counts_only_in_a_newborn():
    samples = with_rhythm(background(180, 19), 100, 40, 3, end=1.5, columns=[1])
    assert find(with_rhythm(background(180, 19), 100, 40, 6, end=4, columns=[1])) == []
    assert [event.channels for event in find(samples, age="neonate")] == [("ch1",)]


@pytest.mark.parametrize("value", [0, np.nan])
def test_the_last_live_channel_needs_no_second(value):
    samples = with_rhythm(background(150, 10), 80, 30, 6, end=4, columns=[1])
    samples[:, np.arange(10) != 1] = value
    assert [list(event.pattern) for event in find(samples)] == [["ch1"]]


@pytest.mark.parametrize(("n_channels", "count"), [(1, 1), (3, 3), (19, 2), (19, 19), (128, 4)])
def test_any_number_of_channels_gives_the_event_and_names_its_own(n_channels, count):
    events = find(with_rhythm(background(120, n_channels), 80, 20, 5, columns=range(count)))
    assert_spans(events, [(80, 100)])
    assert set(events[0].channels) == {f"ch{number}" for number in range(count)}


@pytest.mark.parametrize(("pause", "count"), [(15, 1), (45, 2)])
def test_neighbours_merge(pause, count):
    samples = with_rhythm(with_rhythm(background(200), 80, 15, 4), 95 + pause, 15, 4)
    assert len(find(samples)) == count


@pytest.mark.parametrize("age", AGES)
def test_artefacts_and_normal_rhythms_are_rejected_beside_a_seizure(age):
    kinds = ("muscle", "movement", "mains", "blinks", "electrode", "alpha", "sleep", "sz")
    episodes = [Label(60 + 50 * n, 30, kind) for n, kind in enumerate(kinds)]
    eeg = simulate_eeg(seconds=460, rate=128, age=age, episodes=episodes)
    assert_spans(find(eeg.samples, age=age, rate=128), [(410, 440)], within=4)


def test_a_newborns_bursts_are_no_seizure():
    samples, edges = background(900, 8), 100 + np.random.default_rng(0).uniform(3, 9, 150).cumsum()
    bursting = np.searchsorted(edges, np.arange(len(samples)) / RATE) % 2
    assert find(samples * (1 + 5 * bursting[:, None]), age="neonate") == []


@pytest.mark.parametrize("rate", [20, 50, 173.61, 1000])
@pytest.mark.parametrize("age", AGES)
def test_any_rate_gives_the_event(rate, age):
    samples = with_rhythm(background(120, rate=rate), 80, 20, 5, rate=rate)
    assert_spans(find(samples, age=age, rate=rate), [(80, 100)])


def test_later_samples_change_no_earlier_event():
    later = with_rhythm(1000 * background(200, seed=1), 100, 30, 3, size=5000)
    assert find(np.vstack([SEIZURE, later]))[:1] == find(SEIZURE) != []


@pytest.mark.parametrize(
    ("factor", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e6), ([1, 50, 1e-3, 1], 0)]
)
def test_units_and_offsets_do_not_matter(factor, offset):
    assert find(SEIZURE * factor + offset) == find(SEIZURE)


def spoil(defect):
    samples = with_rhythm(background(200, 8), 140, 30, 6, end=4)
    match defect:
        case "missing cells":
            samples[np.random.default_rng(0).random(samples.shape) < 0.1] = np.nan
        case "infinity":
            samples[3000, 0] = np.inf
        case "gap":
            samples[40 * RATE : 100 * RATE] = np.nan
        case "gap in the seizure":
            samples[155 * RATE : 158 * RATE] = np.nan
        case "missing channel":
            samples[:, 0] = np.nan
        case "flat start":
            samples[: 60 * RATE] = 0
        case "constant channel":
            samples[:, 0] = 3
        case "channel that wakes":
            samples[: 100 * RATE, 0] *= 1e-40
        case "leads off for a minute":
            samples[40 * RATE : 100 * RATE] *= 0.01
        case "duplicated channel":
            samples[:, 0] = samples[:, 5]
    return samples


@pytest.mark.parametrize("age", AGES)
@pytest.mark.parametrize(
    "defect",
    [
        *("missing cells", "infinity", "gap", "gap in the seizure", "missing channel"),
        *("flat start", "constant channel", "channel that wakes", "leads off for a minute"),
        "duplicated channel",
    ],
)
def test_a_defect_neither_hides_an_event_nor_makes_one(defect, age):
    assert_spans(find(spoil(defect), age=age), [(140, 170)])


@pytest.mark.parametrize("gap", [60, 700])
def test_a_gap_ends_the_event_that_it_cuts_off(gap):
    later = with_rhythm(background(seed=1), 60, 20, 5)
    samples = np.vstack([SEIZURE[: 100 * RATE], np.full((gap * RATE, 4), np.nan), later])
    assert_spans(find(samples), [(80, 100), (160 + gap, 180 + gap)], within=1)


def test_after_a_long_gap_the_background_is_learnt_anew():
    other = with_rhythm(background(seed=1), 0, 150, 5)
    assert find(np.vstack([background(), np.full((700 * RATE, 4), np.nan), other])) == []


def test_an_event_under_way_ends_with_the_stream():
    (event,) = find(SEIZURE[: round(100.5 * RATE)])
    assert (event.onset + event.duration, event.ongoing) == (100.5, False)


@pytest.mark.parametrize(("age", "gap"), [("adult", 30), ("neonate", 15)])
def test_no_two_events_lie_closer_than_the_gap_however_late_the_second_is_confirmed(age, gap):
    for pause in range(gap - 9, gap + 10, 3):
        samples = with_rhythm(
            with_rhythm(background(220), 80, 20, 5, end=4), 100 + pause, 30, 5, end=4, size=2
        )
        events = find(samples, age=age)
        if abs(pause - gap) > 1:
            assert len(events) == (1 if pause < gap else 2)
        assert all(b[0] - a[1] >= gap for a, b in pairwise(spans(events)))


def test_an_onset_does_not_reach_back_over_a_slight_rise_that_scored_nothing():
    samples = with_rhythm(background(200), 150, 30, 6, end=4, size=1.5)
    samples[80 * RATE :] *= 1.8
    assert 134 <= find(samples)[0].onset <= 153


def test_the_reason_names_the_rhythm_and_not_the_muscle_that_rose_further():
    muscle = np.diff(np.random.default_rng(0).normal(size=(30 * RATE + 2, 4)), 2, 0)
    samples = with_rhythm(background(), 80, 30, 6, end=5, size=2.5)
    samples[80 * RATE : 110 * RATE] += 0.8 * muscle
    (event,) = find(samples, sensitivity=0.8)
    assert event.reason.startswith("Power at 5-7 Hz")


def test_a_short_min_duration_finds_absences_one_by_one():
    samples, absences = background(), [(60, 63), (72, 76), (100, 112)]
    for onset, end in absences:
        samples = with_discharges(samples, onset, end - onset, 3, size=8)
    assert_spans(find(samples), absences[2:])
    assert_spans(find(samples, min_duration=2), absences, within=1)
    assert find(background(1800), min_duration=2) == []


@pytest.mark.parametrize("least", [30, 150])
def test_a_long_min_duration_holds_back_what_is_shorter(least):
    samples = with_rhythm(background(700), 60, least - 8, 6, end=4)
    (event,) = find(with_rhythm(samples, 400, least + 25, 6, end=4), min_duration=least)
    assert_spans([event], [(400, 425 + least)])
    assert 399 + least <= event.declared_time <= 425 + least
