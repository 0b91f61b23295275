import numpy as np
import pytest

from .signals import RATE, background, find, spans, with_rhythm


def seizure(*, louder=(0, 0), factor=1, duration=30):
    """A rhythm from 100 s on, and a stretch that is louder with no rhythm."""
    samples = background(260)
    samples[louder[0] * RATE : louder[1] * RATE] *= factor
    return with_rhythm(samples, 100, duration, 4)


def test_edges_move_to_the_changes_near_them():
    assert spans(find(seizure(), changes=[40, 100.5, 129.25, 200])) == [(100.5, 129.25)]


def test_quiet_segments_beside_a_rhythm_stay_out():
    assert spans(find(seizure(), changes=[90, 140])) == spans(find(seizure()))


def test_loud_segments_beside_a_rhythm_join_it():
    samples = seizure(louder=(90, 160), factor=2.5)
    assert spans(find(samples))[0] == pytest.approx((100, 130), abs=2)
    assert spans(find(samples, changes=[90, 160])) == [(90, 160)]


def test_a_loud_segment_that_goes_on_and_on_is_background():
    (span,) = spans(find(seizure(louder=(90, 250), factor=2.5), changes=[90, 250]))
    assert span == pytest.approx((90, 130), abs=2)


def test_changes_never_cut_an_event_below_the_least_duration():
    (event,) = find(seizure(duration=11), age="neonate", changes=[101.5, 109.5])
    assert event.duration >= 10


@pytest.mark.parametrize("count", [1, 10, 60])
def test_changes_anywhere_leave_the_event_in_place(count):
    changes = np.sort(np.random.default_rng(count).uniform(0, 260, count))
    (span,) = spans(find(seizure(), changes=changes))
    assert span == pytest.approx((100, 130), abs=4)


def test_an_event_that_moves_names_the_channels_of_both_places_the_stronger_first():
    samples = with_rhythm(background(200, 6), 80, 12, 4, columns=(0, 1))
    (event,) = find(with_rhythm(samples, 110, 40, 4, columns=(4, 5)))
    assert (set(event.channels[:2]), set(event.channels[2:])) == ({"ch4", "ch5"}, {"ch0", "ch1"})


def test_noise_just_before_a_seizure_does_not_bring_its_onset_forward():
    seizures = (with_rhythm(background(200, 8, seed=n), 140, 30, 6, end=4) for n in range(10))
    assert [find(samples)[0].onset for samples in seizures] == pytest.approx([140] * 10, abs=1)
