import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from experiments.simulation.examples import simulate_eeg
from mogpcpd import InputError
from mogpcpd.data import Label

from .signals import RATE, background, find, finder_for, spans, with_rhythm

SEIZURE = with_rhythm(background(), 80, 30, 6, end=4)


def test_a_seizure_has_its_times_and_channels():
    (event,) = find(with_rhythm(SEIZURE, 80, 30, 6, end=4, columns=[2], size=2))
    assert (event.onset, event.duration) == pytest.approx((80, 30), abs=1)
    assert event.channels == ("ch2", "ch1")


def test_confidence_grows_with_size_and_length():
    weak, strong, long = (
        find(with_rhythm(background(), 80, duration, 4, size=size))[0].confidence
        for duration, size in ((15, 1.2), (15, 4), (40, 4))
    )
    assert 0.5 <= weak < strong < long < 1


@pytest.mark.parametrize("age", ["adult", "neonate"])
def test_an_hour_of_noise_has_no_event(age):
    assert find(background(3600, 2), age=age) == []


@pytest.mark.parametrize(
    ("age", "hertz", "end", "duration", "found"),
    [
        ("adult", 3, 3, 10, True),
        ("adult", 6, 6, 6, False),
        ("adult", 10, 10, 40, False),
        ("adult", 14, 9, 40, True),
        ("adult", 1, 1, 40, False),
        ("neonate", 1, 1, 40, True),
        ("neonate", 1.5, 1.5, 12, True),
        ("neonate", 1.5, 1.5, 7, False),
        ("neonate", 4, 4, 8, False),
        ("neonate", 4, 4, 11, True),
        ("neonate", 0.6, 0.6, 60, False),
        ("neonate", 0.9, 0.5, 60, True),
    ],
)
def test_which_rhythms_count_at_each_age(age, hertz, end, duration, found):
    events = find(with_rhythm(background(180), 100, duration, hertz, end=end), age=age)
    assert len(events) == found
    if found:
        assert spans(events)[0] == pytest.approx((100, 100 + duration), abs=4)


def test_loudness_does_not_make_a_short_burst_long_enough():
    assert find(with_rhythm(background(), 80.3, 5, 5, size=300)) == []


def test_a_normal_rhythm_stays_out_of_the_seizure_that_interrupts_it():
    alpha = with_rhythm(background(), 50, 30, 10)
    (event,) = find(with_rhythm(alpha, 80, 30, 6, end=4))
    assert event.onset == pytest.approx(80, abs=2)


def test_a_rhythm_that_was_always_there_is_background():
    assert find(with_rhythm(background(), 0, 150, 4)) == []


def test_a_long_seizure_after_a_short_lead_in_is_followed_for_a_minute():
    (event,) = find(with_rhythm(background(75), 12, 60, 4))
    assert spans([event])[0] == pytest.approx((12, 72), abs=2)


def test_one_electrode_of_many_counts_only_in_a_newborn_and_if_it_evolves():
    steady, evolving = (
        with_rhythm(background(180), 100, 40, 3, end=end, columns=[1]) for end in (3, 1.5)
    )
    assert find(steady) == find(evolving) == find(steady, age="neonate") == []
    assert [event.channels for event in find(evolving, age="neonate")] == [("ch1",)]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_copy_of_a_channel_does_not_second_it(sign):
    samples = with_rhythm(background(n_channels=6), 80, 30, 4, columns=[1])
    samples[:, 2] = sign * samples[:, 1]
    assert find(samples) == []


@pytest.mark.parametrize("value", [0, np.nan])
def test_the_last_live_channel_needs_no_second(value):
    samples = SEIZURE.copy()
    samples[:, [0, 2, 3]] = value
    assert [event.channels for event in find(samples)] == [("ch1",)]


@pytest.mark.parametrize("n_channels", [1, 3, 10])
def test_a_rhythm_in_every_channel_names_them_all(n_channels):
    (event,) = find(with_rhythm(background(120, n_channels), 80, 20, 3, columns=range(n_channels)))
    assert len(event.channels) == n_channels


@pytest.mark.parametrize(("pause", "count"), [(15, 1), (45, 2)])
def test_neighbours_merge(pause, count):
    samples = with_rhythm(with_rhythm(background(200), 80, 15, 4), 95 + pause, 15, 4)
    assert len(find(samples)) == count


@pytest.mark.parametrize("age", ["adult", "neonate"])
def test_artefacts_and_normal_rhythms_are_rejected_beside_a_seizure(age):
    kinds = ("muscle", "movement", "mains", "blinks", "electrode", "alpha", "sleep", "sz")
    episodes = [Label(60 + 50 * n, 30, kind) for n, kind in enumerate(kinds)]
    eeg = simulate_eeg(seconds=460, rate=128, age=age, episodes=episodes)
    assert_allclose(spans(find(eeg.samples, age=age, rate=128)), [(410, 440)], atol=4)


@pytest.mark.parametrize("rate", [20, 50, 173.61, 1000])
def test_any_rate_gives_the_event(rate):
    samples = with_rhythm(background(120, rate=rate), 80, 20, 5, rate=rate)
    for age in ("adult", "neonate"):
        assert_allclose(spans(find(samples, age=age, rate=rate)), [(80, 100)], atol=2.5)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_size_of_chunks_does_not_matter(size):
    finder = finder_for(SEIZURE, age="neonate")
    for start in range(0, len(SEIZURE), size):
        finder.update(SEIZURE[start : start + size])
    assert finder.finish([]) == find(SEIZURE, age="neonate") != []


def test_later_samples_change_no_earlier_event():
    later = with_rhythm(1000 * background(200, seed=1), 100, 30, 3, size=5000)
    assert find(np.vstack([SEIZURE, later]))[:1] == find(SEIZURE) != []


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e6)])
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
        case "missing channel":
            samples[:, 0] = np.nan
        case "flat start":
            samples[: 60 * RATE] = 0
        case "constant channel":
            samples[:, 0] = 3
        case "channel that wakes":
            samples[: 100 * RATE, 0] *= 1e-40
        case "duplicated channel":
            samples[:, 0] = samples[:, 5]
    return samples


@pytest.mark.parametrize("age", ["adult", "neonate"])
@pytest.mark.parametrize(
    "defect",
    [
        "missing cells",
        "infinity",
        "gap",
        "missing channel",
        "flat start",
        "constant channel",
        "channel that wakes",
        "duplicated channel",
    ],
)
def test_a_defect_neither_hides_an_event_nor_makes_one(defect, age):
    assert_allclose(spans(find(spoil(defect), age=age)), [(140, 170)], atol=3)


def test_memory_hardly_grows_with_the_stream():
    samples = background(700)
    finder = finder_for(samples)
    tracemalloc.start()
    try:
        held = []
        for _ in range(2):
            finder.update(samples)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < samples.nbytes / 20


def test_a_recording_too_short_to_judge_warns_with_the_least_length():
    with pytest.warns(UserWarning, match="at least 19 s"):
        assert find(background(15)) == []


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"rate": None}, "Give its rate"), ({"rate": 10}, "20 Hz"), ({"age": "child"}, "'neonate'")],
)
def test_what_cannot_work_is_refused(options, remedy):
    with pytest.raises(InputError, match=remedy):
        finder_for(SEIZURE, **options)
