"""Simulated recordings that go wrong. The seizure that follows must be found, and nothing else."""

import numpy as np
import pytest

import mogpcpd
from mogpcpd.seizures.dropouts import zero_runs

from .signals import assert_spans, background, find, heartbeats, with_rhythm

RATE = 128
TIMES = np.arange(600 * RATE) / RATE
SEIZURE = [(540, 570)]
AGES = ["adult", "neonate"]


def eeg(seed=0):
    return with_rhythm(background(600, rate=RATE, seed=seed), 540, 30, 6.5, end=3.5, rate=RATE)


def during(first, last):
    return ((first <= TIMES) & (last > TIMES))[:, None]


@pytest.mark.parametrize("age", AGES)
def test_a_stretch_off_scale_is_missing_with_a_note(age):
    samples = np.clip(np.where(during(100, 480), 300, 1) * eeg(), -150, 150)
    annotation = mogpcpd.annotate(samples, rate=RATE, age=age)
    assert_spans(annotation.events, SEIZURE)
    assert np.isnan(annotation.scores[100:480]).mean() > 0.7
    assert "off scale in 3" in annotation.result.recording.notes[-1]


@pytest.mark.parametrize("limit", [1.5, 3])
def test_a_seizure_that_is_clipped_is_still_found(limit):
    samples = with_rhythm(eeg(), 540, 30, 6.5, end=3.5, size=6, rate=RATE)
    assert_spans(find(samples.clip(-limit, limit), rate=RATE), SEIZURE)


@pytest.mark.parametrize("age", AGES)
@pytest.mark.parametrize("gain", [0.01, 0.1, 0.3, 5, 100])
def test_a_new_gain_is_learnt(gain, age):
    (event,) = find(np.where(during(370, 600), gain, 1) * eeg(), rate=RATE, age=age)
    assert_spans([event], SEIZURE)
    (usual,) = find(eeg(), rate=RATE, age=age)
    assert event.pattern == pytest.approx(usual.pattern, abs=2)


@pytest.mark.parametrize("offsets", [[900, -400, 2000, -700], [0, 0, 0, 0]])
def test_packets_written_as_zeros_are_missing_with_a_note(offsets):
    lost = np.repeat(np.random.default_rng(0).random(len(TIMES) // 8) < 0.02, 8)[:, None]
    annotation = mogpcpd.annotate(np.where(lost, 0, eeg() + offsets), rate=RATE)
    assert_spans(annotation.events, SEIZURE)
    assert "Runs of zeros" in annotation.result.recording.notes[-1]


def test_whole_numbers_round_zero_and_flat_channels_are_no_lost_packets():
    seconds = np.round(5 * eeg()).reshape(600, RATE, 4)
    seconds[..., 0] = 0
    assert (seconds[..., 1:] == 0).mean() > 0.05
    assert zero_runs(seconds) is None


def tone(hertz):
    return lambda: 40 * np.sin(2 * np.pi * hertz * TIMES)


def heart(pulse):
    return lambda: 10 * heartbeats(TIMES, pulse, np.random.default_rng(0))


def radio(every):
    return lambda: 70 * (np.arange(len(TIMES)) % every == 0)


PICKUPS = {
    **{f"tone at {hertz} Hz": tone(hertz) for hertz in (10, 20, 27.7)},
    **{f"heart at {pulse}": heart(pulse) for pulse in (60, 85, 130)},
    **{f"radio every {every}": radio(every) for every in (15, 31, 59)},
}


@pytest.mark.parametrize("age", AGES)
@pytest.mark.parametrize("name", PICKUPS)
def test_what_is_picked_up_is_not_marked(name, age):
    added = np.outer(PICKUPS[name](), [1, 0.5, 0.8, 1.2]) * during(120, 240)
    assert_spans(find(eeg() + added, rate=RATE, age=age), SEIZURE)


def test_a_lead_that_goes_flat_with_a_step_does_not_lead():
    samples = eeg()
    samples[round(540.5 * RATE) :, 0] = 500
    (event,) = find(samples, rate=RATE)
    assert set(event.channels) == {"ch1", "ch2"}
    assert "ch0" not in event.pattern
