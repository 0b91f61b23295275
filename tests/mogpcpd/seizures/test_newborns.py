"""Seizures that show in the waveform alone, and what a newborn's EEG has besides."""

import numpy as np
import pytest
from scipy import signal

from experiments.datasets.corpus import is_newborn, read_corpus
from experiments.training.figures import judge, total
from mogpcpd.seizures.settings import SeizureSettings

from .signals import RATE, assert_spans, background, find, heartbeats, with_discharges

TIMES = np.arange(240 * RATE) / RATE


@pytest.mark.parametrize("hertz", [0.7, 1.2, 2])
def test_a_seizure_under_way_at_the_first_sample_is_found_and_named(hertz):
    (event,) = find(with_discharges(background(90), 0, 45, hertz), age="neonate")
    assert_spans([event], [(0, 45)], within=5)
    assert set(event.channels) == {"ch1", "ch2"}
    assert event.reason.startswith("The waveform showed a train of discharges, near")
    assert float(event.reason.split()[-2]) == pytest.approx(hertz, rel=0.15)


def test_a_seizure_that_is_no_louder_than_the_background_is_found():
    samples = with_discharges(background(200), 100, 40, 1.3)
    samples[100 * RATE : 140 * RATE] /= samples[100 * RATE : 140 * RATE].std(0)
    assert_spans(find(samples, age="neonate"), [(100, 140)], within=5)


def test_an_adults_long_seizure_needs_no_background_either():
    assert_spans(find(with_discharges(background(120), 0, 80, 3, size=8)), [(0, 80)], within=5)


def breathing(random):
    return 3 * np.sin(2 * np.pi * np.cumsum(0.7 + 0.1 * np.sin(TIMES / 2)) / RATE)


def heart(random):
    return 8 * heartbeats(TIMES, 140, random)


def patting(random):
    """Thumps that ring, in runs of 5 s."""
    beats = (
        np.diff(2.5 * TIMES // 1, prepend=0) * (TIMES % 8 < 5) * random.uniform(6, 10, len(TIMES))
    )
    return signal.lfilter(
        np.sin(2 * np.pi * 8 * TIMES[:RATE]) * np.exp(-12 * TIMES[:RATE]), 1, beats
    )


@pytest.mark.parametrize("artefact", [breathing, heart, patting])
@pytest.mark.parametrize("onset", [0, 100])
def test_what_is_picked_up_from_the_body_or_the_cot_is_no_seizure(artefact, onset):
    added = artefact(np.random.default_rng(0)) * (onset <= TIMES)
    assert find(background(240) + np.outer(added, [0, 1, 0.7, 0]), age="neonate") == []


def test_the_floors_hold_on_real_newborns_whose_seizures_were_never_fitted(shared):
    entries = filter(is_newborn, read_corpus(shared / "corpus"))
    whole = total(judge(entry, [SeizureSettings.of("neonate")])[0] for entry in entries)
    assert len(whole.found) >= 0.8 * whole.seizures
    assert np.mean(whole.covered) >= 0.55
    assert len(whole.false) <= 1
