"""The batched measures and features against a plain reading of their definitions."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy

from mogpcpd.seizures import measures as m
from mogpcpd.seizures.ages import AGES
from mogpcpd.seizures.background import Background
from mogpcpd.seizures.bands import EDGES, powers
from mogpcpd.seizures.bands import NAMES as BANDS
from mogpcpd.seizures.features import NAMES, describe
from mogpcpd.seizures.frontend import spectra_at

from .signals import RATE, background, with_rhythm

SAMPLES = with_rhythm(background(60, 14), 42, 18, 5, end=4, columns=[3], size=9)
SAMPLES = with_rhythm(SAMPLES, 42, 18, 5, end=4, columns=[4], size=6)
SAMPLES = with_rhythm(SAMPLES, 42, 18, 5, end=4, columns=[5], size=3)
WAVES = spectra_at(RATE).transform(SAMPLES).waves
POWERS = powers(WAVES)


def learnt(rows, ictal=()):
    state = Background.empty(rows.shape[1])
    for second, row in enumerate(rows):
        state.add(row[None], np.array([second in ictal]), 3)
    return state


def test_a_bands_power_is_the_mean_of_its_bins():
    power = np.abs(WAVES[7, 2]) ** 2
    bands = [power[low - 1 : high - 1].mean() for low, high in pairwise(EDGES)]
    assert_allclose(POWERS[7, 2], [*bands, *power[:24]], rtol=1e-4)


def test_the_background_trails_and_leaves_out_seizures():
    state = learnt(POWERS[:50], ictal=[12])
    logs = np.log(POWERS[[*range(10), *range(13, 24)]])
    assert_allclose(state.median, np.median(logs[..., :6], 0), atol=1e-5)
    assert_allclose(state.median + state.spread, np.sort(logs[..., :6], 0)[18], atol=1e-5)
    assert_allclose(np.log(state.spectrum), logs[..., 6:].mean(0) + np.euler_gamma, atol=1e-5)


def test_the_measures_of_one_second():
    state, second, channel = learnt(POWERS[:40]), 50, 4
    table = m.measure(WAVES[40:, :, :9], POWERS[40:], state)[second - 42, channel]
    logs = np.log(POWERS[:, channel, :6])
    excess = np.log1p(POWERS[:, channel, 6:] / state.spectrum[channel])
    smooth = [np.convolve(np.pad(row, 3, "edge"), np.ones(7) / 7, "valid") for row in excess]
    fine, hertz = excess - smooth, 2 + excess[:, 1:].argmax(1)
    white = WAVES[:, channel, :9] / np.sqrt(state.spectrum[channel, :9])

    def cosine(first, other):
        return np.vdot(other, first) / np.linalg.norm(first) / np.linalg.norm(other)

    expected = [
        *(logs[second] - state.median[channel]),
        *state.spread[channel],
        *(logs[second] - logs[second].mean()),
        *abs(logs[second] - logs[second - 1]),
        excess[second, 1:].max() - excess[second].mean(),
        np.log(hertz[second]),
        8 <= hertz[second] <= 13,
        abs(np.log(hertz[second] / hertz[second - 1])),
        *(cosine(fine[second], fine[second - lag]) for lag in (1, 2)),
        abs(np.vdot(white[second, :-1], white[second, 1:])) / np.sum(abs(white[second]) ** 2),
        entropy(POWERS[second, channel, 6:] * np.arange(1, 25)),
        cosine(white[second], white[second - 1]).real,
        cosine(white[second], white[second - 1]).imag,
    ]
    assert_allclose(table, expected, atol=1e-4)


@pytest.mark.parametrize(("age", "leaders"), [("adult", [4, 5]), ("neonate", [3])])
def test_the_features_are_those_of_the_leading_channels(age, leaders):
    table = m.measure(WAVES[40:, :, :9], POWERS[40:], learnt(POWERS[:40]))

    def of_channel(rows):
        rise, level = np.sort(rows[:, m.RISE], 0), rows[:, AGES[age].ictal].mean(1)
        by_band = {
            "recent rise": np.sort(rows[-6:, m.RISE], 0)[1],
            "lasting rise": rise[3],
            "unusual rise": rise[4] - rows[:, m.SPREAD].mean(0),
            "shape": rows[:, m.SHAPE].mean(0),
            "uneven": rows[:, m.UNEVEN].mean(0),
        }
        own = {f"{k} {band}": v[at] for k, v in by_band.items() for at, band in enumerate(BANDS)}
        for name in NAMES:
            if hasattr(m, column := name.removeprefix("recent ").upper().replace(" ", "_")):
                own[name] = rows[-6 if "recent" in name else 0 :, getattr(m, column)].mean()
        phase = rows[:, m.IN_PHASE] + 1j * rows[:, m.QUADRATURE]
        own |= {"locked": abs(phase.mean()), "recent locked": abs(phase[-6:].mean())}
        own["drift"] = abs(rows[8:, m.PITCH].mean() - rows[:8, m.PITCH].mean())
        own |= {"growth": level[8:].mean() - level[:8].mean(), "bursts": level.std()}
        return [own[name] for name in NAMES]

    expected = np.mean([of_channel(table[-16:, channel]) for channel in leaders], 0)
    assert_allclose(describe(table, AGES[age])[0][-1], expected, atol=1e-4)


@pytest.mark.parametrize("gain", [4, 100])
def test_a_change_of_gain_has_no_features(gain):
    rows = powers(spectra_at(RATE).transform(background(400, 19)).waves)
    slow = np.ones((202, 19, 9), complex)
    features, _ = describe(m.measure(slow, gain**2 * rows[198:], learnt(rows[:200])), AGES["adult"])
    assert np.isnan(features).all(1).mean() > 0.75
