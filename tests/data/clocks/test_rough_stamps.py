"""Stamps that come in bursts, overlap or step back."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data.clocks.grid import rough_grid
from mogpcpd.data.clocks.placing import ClockError, Position, _in_turn

from .test_timeline import rows_on_grid

ROWS = np.arange(20_000)


def bursts(random, rate, interval):
    wakes = np.cumsum(random.uniform(0.4, 1.6, int(3 * len(ROWS) / rate / interval)) * interval)
    return wakes[np.searchsorted(wakes, ROWS / rate)].round(3)


def packets(random, rate, size, scatter):
    return (ROWS / rate + random.normal(0, scatter, len(ROWS))[ROWS // size]).round(3)


def set_back(rate, row, seconds):
    return ROWS / rate - seconds * (row <= ROWS)


CLOCKS = {
    "bursts of two": (250, lambda random: bursts(random, 250, 0.008)),
    "bursts of five": (128, lambda random: bursts(random, 128, 0.04)),
    "bursts of fifty": (500, lambda random: bursts(random, 500, 0.1)),
    "slow bursts": (25, lambda random: bursts(random, 25, 1.0)),
    "an odd rate": (253.7, lambda random: bursts(random, 253.7, 0.05)),
    "packets that touch": (256, lambda random: packets(random, 256, 12, 0.002)),
    "packets that overlap": (256, lambda random: packets(random, 256, 12, 0.008)),
    "packets far out": (220, lambda random: packets(random, 220, 12, 0.03)),
    "set back early": (256, lambda random: set_back(256, random.integers(99, 400), 0.2)),
    "set back a little": (100, lambda random: set_back(100, random.integers(999, 9999), 0.03)),
    "set back by seconds": (256, lambda random: set_back(256, random.integers(4000, 9999), 5)),
    "bursts set back": (256, lambda random: bursts(random, 256, 0.05) - 2 * (ROWS > 9000)),
}


@pytest.mark.parametrize("name", CLOCKS)
def test_every_row_is_one_sample(name):
    rate, stamp = CLOCKS[name]
    for seed in range(20):
        timeline, rows = rows_on_grid(1.7e9 + stamp(np.random.default_rng(seed)))
        assert timeline.grid.rate == pytest.approx(rate, rel=1.5e-3), seed
        assert_array_equal(rows, ROWS, err_msg=f"seed {seed}")


@pytest.mark.parametrize("name", CLOCKS)
@pytest.mark.parametrize("first", [300, 15_000])
def test_a_dropout_is_still_a_gap_in_any_blocks(name, first):
    random, (rate, stamp) = np.random.default_rng(0), CLOCKS[name]
    times = stamp(random) + 30 * (first <= ROWS)
    timeline, rows = rows_on_grid(times)
    assert_array_equal(rows[~np.isnan(rows)], ROWS)
    ((start, stop),) = timeline.gaps
    assert start == first and 24 < (stop - start) / rate < 32
    in_blocks, same = rows_on_grid(times, np.unique(random.integers(1, len(ROWS), 30)))
    assert_array_equal(same, rows)
    assert in_blocks.anchors == timeline.anchors
    early = rows_on_grid(times[:12_000])[1]
    assert_array_equal(early, rows[: len(early)])


def test_one_early_stamp_moves_nothing():
    timeline, rows = rows_on_grid(ROWS / 100 - 0.3 * (ROWS == 5000))
    assert_array_equal(rows, ROWS)
    assert timeline.anchors == [(5000, 49.7), (5001, 50.01)]


def test_a_wrong_rate_loses_no_row_and_the_anchors_keep_the_clock():
    times = bursts(np.random.default_rng(0), 256, 0.05)
    timeline, rows = rows_on_grid(times, rate=250)
    assert_array_equal(rows, ROWS)
    sample, seconds = timeline.anchors[-1]
    assert seconds + (ROWS[-1] - sample) / 250 == pytest.approx(times[-1] - times[0], abs=0.3)
    assert "If the rate is wrong, give --rate" in timeline.notes[-1]


@pytest.mark.parametrize(("row", "seconds"), [(600, 6), (15_000, 11)])
def test_a_clock_that_starts_again_or_goes_far_back_is_refused(row, seconds):
    with pytest.raises(ClockError, match="runs backwards"):
        rows_on_grid(set_back(100, row, seconds))


def test_placing_in_turn_agrees_with_a_row_at_a_time():
    random, grid = np.random.default_rng(0), rough_grid(20, 0)
    stamps = np.cumsum(random.choice([0, 1, 2, 12, -9], 3000, p=[0.3, 0.38, 0.3, 0.01, 0.01]))
    expected, sample, lead, previous = [], -1, 0, -1
    for stamp in stamps:
        sample += 1
        if stamp - previous >= 0.75 and abs(stamp + lead - sample) > grid.tolerance:
            sample, lead = max(sample, stamp), max(sample - stamp, 0)
        expected.append((sample, lead))
        previous = stamp
    assert_array_equal(np.transpose(_in_turn(grid, stamps * 1.0, Position())), expected)
