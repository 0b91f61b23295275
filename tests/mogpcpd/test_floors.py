"""Floors just under the figures of docs/results.md."""

import numpy as np
import pytest

import mogpcpd
from experiments.calibration import count_alarms
from experiments.datasets.corpus import pooled, read_corpus, simulated_corpus
from experiments.simulation.examples import simulate_eeg
from experiments.simulation.gaussian_series import draw

# The least and the most of each figure.
FLOORS = {
    "hasc": ({"F1": 0.94}, {"FDR": 0.05, "delay": 3.5}),
    "hasc-long": ({"F1": 0.92}, {"FDR": 0.1, "delay": 3.5}),
    "hapt": ({"F1": 0.94}, {"delay": 3.5}),
    "pac2016": ({"F1": 0.86}, {"delay": 3.5}),
    "forth": ({"F1": 0.9}, {"delay": 3.5}),
    "usc-had": ({"F1": 0.92}, {"delay": 3.5}),
    "steady": ({}, {"false an hour": 6}),
    "eeg-onset": ({"found": 3}, {"false": 0, "delay": 12}),
    "eeg-long": ({"found": 1}, {"false an hour": 8, "delay": 30}),
    "eeg-spliced": ({"found": 7}, {"false": 2, "delay": 12}),
    "eeg-spliced-2": ({"found": 9}, {}),
    "eeg-rest": ({}, {"false": 0}),
    "series": ({"F1": 0.77, "covering": 0.73}, {}),
    "well-log": ({"F1": 0.87}, {"FDR": 0.16}),
    "tssb": ({"F1": 0.74, "covering": 0.78}, {"delay": 350}),
    "utsa": ({"F1": 0.66, "covering": 0.76}, {"delay": 450}),
    "classes": ({"F1": 0.88, "covering": 0.9}, {}),
}


@pytest.mark.parametrize("suite", FLOORS)
def test_real_recordings(shared, suite):
    figures = pooled([e for e in read_corpus(shared / "corpus") if e["suite"] == suite])
    least, most = FLOORS[suite]
    assert all(figures[name] >= floor for name, floor in least.items()), figures
    assert all(figures[name] <= ceiling for name, ceiling in most.items()), figures


def test_simulated_series():
    figures = pooled(simulated_corpus())
    assert figures["F1"] >= 0.95
    assert figures["delay"] <= 26


def test_of_19_channels_the_one_that_changed_comes_first():
    random = np.random.default_rng(0)
    gains = np.repeat(np.arange(12) % 2 * 3 + 1, 90)
    samples = np.hstack([draw(random, len(gains), lengthscale=2, noise=0.3) for _ in range(19)])
    samples[:, 7] *= gains
    assert [change.channels[0] for change in mogpcpd.detect(samples).changes] == ["ch7"] * 11


@pytest.mark.parametrize(("preset", "interval"), [("series", 1000), ("motion", 300)])
def test_false_alarms_come_about_as_often_as_asked(preset, interval):
    assert 20 / 3 <= count_alarms(preset, 3, "5, correlated", interval, expected=20) <= 20 * 3


@pytest.mark.parametrize(
    ("preset", "interval", "noise"),
    [
        *(("eeg", 600, noise) for noise in ("5, correlated", "heavy tails", "bursts")),
        *(("series", 5000, noise) for noise in ("lengthscale 12", "heavy tails", "bursts")),
        *(("motion", 1800, noise) for noise in ("5, correlated", "heavy tails")),
    ],
)
def test_false_alarms_come_at_most_three_times_as_often_as_asked(preset, interval, noise):
    assert count_alarms(preset, 3, noise, interval, expected=10) <= 10 * 3


def test_a_newborns_focal_seizures_begin_with_a_change():
    found = []
    for seed in range(3):
        eeg = simulate_eeg(seconds=900, age="neonate", seizures=3, artefacts=0, seed=seed)
        times = [change.time for change in mogpcpd.detect(eeg, montage="bipolar").changes]
        found += [any(-5 < time - label.onset < 15 for time in times) for label in eeg.labels]
    assert sum(found) >= 8
