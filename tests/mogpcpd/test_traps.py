"""What users of other detectors trip over, under every preset."""

import numpy as np
import pandas as pd
import pytest

import mogpcpd

from .signals import SCALES, SERIES

pytestmark = pytest.mark.parametrize("scale", SCALES, ids=lambda scale: scale.preset)


def places(changes):
    return [(change.index, change.declared_index, change.channels) for change in changes]


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e6), (1e-15, 0)])
def test_units_and_offset_change_nothing(scale, factor, offset):
    samples = scale.amplitudes(1, 4, 1)
    plain = scale.detect(samples)
    scale.check(plain, 1, 2)
    assert places(scale.detect(samples * factor + offset)) == places(plain)


@pytest.mark.parametrize("hole", [np.nan, np.inf])
def test_one_missing_value_causes_nothing(scale, hole):
    samples = scale.amplitudes(1, 1, 4)
    samples[scale.segment, 1] = hole
    scale.check(scale.detect(samples), 2)


@pytest.mark.parametrize("begin", [0, 1])
def test_a_tenth_of_the_cells_missing_causes_nothing(scale, begin):
    samples = scale.amplitudes(1, 1, 4)
    holed = samples[begin * scale.segment :]
    holed[np.random.default_rng(1).random(holed.shape) < 0.1] = np.nan
    scale.check(scale.detect(samples), 2)


def test_a_dropped_channel_causes_nothing_and_hides_nothing(scale):
    samples = scale.amplitudes(1, 1, 4, 4, 4, 1)
    samples[scale.segment : 4 * scale.segment, 0] = np.nan
    changes = scale.detect(samples)
    scale.check(changes, 2, 5)
    assert "ch0" not in changes[0].channels


def test_a_gap_in_the_clock_causes_nothing_and_keeps_the_times(scale):
    samples, rate = scale.amplitudes(1, 1, 1, 1, 1, 4), scale.rate or 1.0
    table = pd.DataFrame(
        {"time": np.arange(len(samples)) / rate, **dict(zip("abc", samples.T, strict=True))}
    )
    table = table.drop(range(scale.segment, 4 * scale.segment))
    scale.check(mogpcpd.detect(table, preset=scale.preset).changes, 5)


@pytest.mark.parametrize("fault", ["constant", "zero", "duplicate", "average reference"])
def test_a_singular_covariance_hides_nothing(scale, fault):
    samples = scale.amplitudes(1, 4, 1)
    samples[:, 2] = {
        "constant": 0.1,
        "zero": 0,
        "duplicate": samples[:, 0],
        "average reference": -samples[:, :2].sum(1),
    }[fault]
    scale.check(scale.detect(samples), 1, 2)


@pytest.mark.parametrize("level", [0, 0.3])
def test_a_flat_stretch_gives_its_two_ends(scale, level):
    scale.check(scale.detect(scale.amplitudes(1, 0, 1) + level), 1, 2)


def test_a_constant_recording_has_no_change(scale):
    assert scale.detect(np.full((8 * scale.segment, 3), 0.1)) == []


def test_noise_alone_has_no_change(scale):
    """In the long run it has one in each `false_alarm_interval`, which test_floors.py checks."""
    assert scale.detect(scale.noise(30)) == []


def test_recurring_regimes_give_every_change(scale):
    scale.check(scale.detect(scale.amplitudes(1, 4, 1, 4, 1)), 1, 2, 3, 4)


def test_a_fall_in_variance_is_found_as_readily_as_a_rise(scale):
    def delays(*gains):
        runs = [scale.detect(scale.amplitudes(*gains, seed=seed)) for seed in range(5)]
        for changes in runs:
            scale.check(changes, 1)
        return np.median([changes[0].declared_index - scale.segment for changes in runs])

    assert delays(3, 1) <= delays(1, 3) + scale.margin


def test_a_change_of_correlation_alone_names_its_channels(scale):
    samples = scale.noise(2)
    rho = np.repeat([0.8, -0.8], scale.segment)
    samples[:, 2] = rho * samples[:, 0] + 0.6 * samples[:, 2]
    changes = scale.detect(samples)
    scale.check(changes, 1)
    assert (sorted(changes[0].channels), changes[0].kind) == (["ch0", "ch2"], "coupling")


def test_too_short_a_series_warns_with_the_least_length(scale):
    with pytest.warns(UserWarning, match=r"needs at least \d+") as caught:
        assert scale.detect(scale.noise()[:19]) == []
    least = int(str(caught[0].message).split("at least ")[1].split()[0].rstrip("."))
    assert scale.detect(scale.noise()[:least]) == []


def test_a_transposed_array_is_refused(scale):
    with pytest.raises(mogpcpd.InputError, match=r"\[channel, time\]"):
        scale.detect(scale.noise(2).T)


@pytest.mark.parametrize("size", [1, 7, 100_000])
def test_chunks_of_any_size_give_identical_changes(scale, size):
    samples = scale.amplitudes(1, 4, 1, 4) if scale is SERIES else scale.amplitudes(1, 4, 1)
    samples[np.random.default_rng(2).random(samples.shape) < 0.01] = np.nan
    detector, changes = scale.detector(), []
    for begin in range(0, len(samples), size):
        changes += detector.update(samples[begin : begin + size])
    assert changes
    assert changes + detector.finish() == scale.detect(samples)


def test_a_change_depends_on_no_sample_after_its_declaration(scale):
    samples = scale.amplitudes(1, 4, 1)
    for change in scale.detect(samples):
        seen = samples[: change.declared_index + 1]
        assert scale.detector().update(seen)[-1] == change
        assert change not in scale.detector().update(seen[:-1])
