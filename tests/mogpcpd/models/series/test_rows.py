"""The rows' fast arithmetic, beside loops that say the same."""

import numpy as np
import pytest

from mogpcpd.engine.carry import Lags
from mogpcpd.models.series import contrasts, cycles, features, spikes


def holed(size, n_channels, share=0.2, seed=0):
    random = np.random.default_rng(seed)
    samples = random.normal(size=(size, n_channels))
    return np.where(random.random(samples.shape) < share, np.nan, samples)


@pytest.mark.parametrize("share", [0, 0.4])
def test_lags_count_the_values_that_are_present(share):
    samples, carry = holed(60, 2, share), Lags()
    found = np.hstack([carry.before(part, (0, 1, 5)) for part in np.split(samples, [3, 30])])
    wanted = np.full_like(found, np.nan)
    for channel in range(2):
        seen = np.flatnonzero(np.isfinite(samples[:, channel]))
        for row, lag in enumerate((0, 1, 5)):
            wanted[row, seen[lag:], channel] = samples[seen[: len(seen) - lag], channel]
    np.testing.assert_array_equal(found, wanted)


@pytest.mark.parametrize("period", [None, 9.5])
def test_rows_are_the_same_bits_however_the_samples_are_cut(period):
    samples = holed(1200, 3, 0.02) + 5 * np.sin(np.arange(1200) / 3)[:, None] * [1, 0, 0]
    carry = features.Carry()
    cut = [features.rows_of(x, carry, period) for x in np.split(samples, [4, 8, 36, 40, 700])]
    np.testing.assert_array_equal(
        np.vstack(cut), features.rows_of(samples, features.Carry(), period)
    )


def test_the_usual_move_is_the_geometric_mean_of_the_last_that_were_not_zero():
    values = holed(1500, 1).round()
    moves = np.abs(np.diff(values[np.isfinite(values)]))
    wanted = np.exp(np.log(moves[moves > 0][-spikes.MOVES_REMEMBERED :]).mean())
    assert spikes.usual_move(values, spikes.SpikeCarry())[-1, 0] == pytest.approx(wanted)


def test_the_filter_of_spikes_is_hampels():
    samples = np.random.default_rng(0).standard_t(1, (400, 1))
    kept, move = (
        part[spikes.REACH :, 0] for part in spikes.without_spikes(samples, spikes.SpikeCarry())
    )
    wanted = samples[:, 0].copy()
    for at in range(4, 396):
        low, median, high = np.percentile(samples[at - 4 : at + 5], [25, 50, 75])
        if abs(wanted[at] - median) > max(spikes.MOVES * move[at], spikes.SPREADS * (high - low)):
            wanted[at] = median
    assert (wanted != samples[:, 0]).any()
    np.testing.assert_array_equal(kept[4:], wanted[4:396])


def test_spikes_are_left_out_and_a_step_is_not():
    samples = np.random.default_rng(0).normal(size=(200, 1))
    samples[120:] += 30
    samples[[50, 80, 81, 160]] -= 20
    kept = spikes.without_spikes(samples, spikes.SpikeCarry())[0][spikes.REACH :]
    assert np.flatnonzero(kept != samples[: len(kept)]).tolist() == [50, 80, 81, 160]


def test_the_variogram_is_the_mean_squared_difference():
    series = holed(2, 700, 0)
    wanted = [((series[:, lag:] - series[:, :-lag]) ** 2).mean(1) for lag in range(1, 351)]
    np.testing.assert_allclose(cycles.variogram(series, 350), np.transpose(wanted))


def test_a_cycle_is_found_on_a_trend_and_none_in_noise_or_a_walk():
    noise, times = holed(600, 4, 0), np.arange(600)
    cycle = 4 * np.sin(2 * np.pi * times / 37)
    samples = noise + np.column_stack([cycle, cycle + times, 0 * times, noise[:, 0].cumsum()])
    assert cycles.find_period(samples)[0].tolist() == [37, 37, 0, 0]


def test_white_noise_seldom_passes_for_a_cycle():
    draws = np.random.default_rng(1).normal(size=(100, 20_000, 1))
    assert np.mean([cycles.periods(noise, cycles.CycleCarry()) > 0 for noise in draws]) < 0.005


def test_a_walk_that_rests_at_weekends_has_no_cycle():
    walk = holed(1400, 1, 0).cumsum(0)
    walk[np.arange(1400) % 7 > 4] = np.nan
    assert not cycles.periods(walk, cycles.CycleCarry()).any()


def test_the_whitening_whitens_noise_and_distrusts_channels_that_wander():
    mixing = np.array([[1, 0, 0], [9, 4, 0], [0, 0.01, 0.01]])
    samples = holed(1025, 3, 0) @ mixing.T
    white, wandering = (
        contrasts.whitening(moves, contrasts.ContrastCarry(), 4)[-1, :, 1:]
        for moves in (np.diff(samples, axis=0), samples[1:])
    )
    np.testing.assert_allclose(white.T @ mixing @ mixing.T @ white, np.eye(3), atol=0.35)
    assert np.abs(wandering.T @ mixing).max() < 0.02


def test_shapes_know_no_level_and_no_scale():
    samples, size = holed(400, 1, 0), features.n_shapes(1)
    one, other = (
        features.rows_of(x, features.Carry(), None)[20:, -size:]
        for x in (samples, 50 * samples + 1e3)
    )
    assert np.isfinite(one).all()
    np.testing.assert_allclose(one, other, atol=1e-4)


def test_a_row_grows_with_the_channels_and_not_with_their_pairs():
    narrow, wide = (
        features.rows_of(np.zeros((4, size)), features.Carry(), None).size for size in (100, 1000)
    )
    assert wide < 10 * narrow
