from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data.clocks.grid import fit_grid
from mogpcpd.data.clocks.placing import _follow
from mogpcpd.data.clocks.timeline import Timeline

ROWS = np.arange(3000)


def rows_on_grid(times, cuts=(), **options):
    """The timeline, and the row that each of its samples holds."""
    timeline = Timeline(fit_grid(times, **options))
    blocks = np.split(np.arange(len(times)), cuts)
    for block in blocks:
        timeline.add(times[block])
    rows = timeline.read(
        0, timeline.n_samples, lambda k: (times[blocks[k]], blocks[k][:, None] * 1.0)
    )
    return timeline, rows[:, 0]


@pytest.mark.parametrize(
    ("times", "rate"),
    [
        (ROWS / 100 + np.random.default_rng(0).uniform(-0.004, 0.004, len(ROWS)), 100),
        (np.round(ROWS / 256, 3), 256),
        (np.round(ROWS / 800, 3), 800),
        (np.round(ROWS / 256, 2), 256),
        (np.floor((ROWS + 20) / 50), 50),
        (ROWS // 25 / 4 + ROWS % 25 * 1e-5, 100),
        (1.7e9 + 3600.0 * ROWS, 1 / 3600),
    ],
    ids=["jitter", "milliseconds", "coarse", "coarser than rows", "seconds", "packets", "hours"],
)
def test_an_imperfect_clock_gives_its_rate_and_every_row_once(times, rate):
    timeline, rows = rows_on_grid(times)
    assert timeline.grid.rate == pytest.approx(rate, rel=2e-4)
    assert_array_equal(rows, ROWS)
    assert not timeline.notes


@pytest.mark.parametrize("lost", [(100, 101), (100, 400), (2000, 2001), (2000, 2900)])
def test_lost_rows_become_missing_samples(lost):
    timeline, rows = rows_on_grid(np.delete(ROWS, slice(*lost)) / 100)
    assert (timeline.grid.rate, timeline.gaps) == (100, [lost])
    assert np.flatnonzero(np.isnan(rows)).tolist() == list(range(*lost))


@pytest.mark.parametrize("seed", range(20))
def test_samples_keep_to_the_clock_in_any_blocks_and_never_look_ahead(seed):
    random = np.random.default_rng(seed)
    steps = np.linspace(1, random.uniform(0.9, 1.1), len(ROWS))
    steps[random.integers(len(ROWS), size=4)] = random.uniform(3, 300, 4)
    times = (np.cumsum(steps) + random.normal(0, 0.1, len(ROWS))) / 50
    timeline, rows = rows_on_grid(times)
    grid, samples = timeline.grid, np.flatnonzero(~np.isnan(rows))
    errors = (times[rows[samples].astype(int)] - grid.origin) * grid.rate - samples
    assert np.abs(errors).max() <= 3
    assert np.all(np.diff(rows[samples]) >= 0)
    assert_array_equal(rows_on_grid(times, np.unique(random.integers(1, 3000, 9)))[1], rows)
    early = rows_on_grid(times[: random.integers(512, 3000)])[1]
    assert_array_equal(early, rows[: len(early)])


def test_stamps_that_outgrow_their_digits_lose_no_rows():
    times = np.array([float(f"{time:.5g}") for time in 990 + ROWS / 100])
    timeline, rows = rows_on_grid(times, [1003, 2000])
    assert_array_equal(rows[~np.isnan(rows)], ROWS)
    assert timeline.n_samples <= len(ROWS) + 5


def test_drift_from_a_given_rate_is_mended_and_counted():
    timeline, rows = rows_on_grid(ROWS / 99, rate=100)
    assert len(rows) == pytest.approx(3030, abs=3)
    assert timeline.notes == (
        f"To stay with the clock, rows were dropped (0) or repeated ({len(rows) - 3000}) among "
        f"{len(rows):,} samples.",
    )


def test_a_row_with_no_stamp_follows_the_one_before():
    assert_array_equal(rows_on_grid(np.where(ROWS % 7 == 3, np.nan, ROWS / 10))[1], ROWS)


def test_a_forgiving_grid_steps_over_every_break():
    timeline = Timeline(replace(fit_grid(ROWS / 10), forgiving=True))
    timeline.add(ROWS % 20 / 10)
    assert timeline.n_samples == len(ROWS)
    assert "turns back or leaps: 149" in timeline.notes[0]


def test_the_scan_agrees_with_clipping_row_by_row():
    lowest = np.cumsum(np.random.default_rng(0).integers(-2, 3, 777)).astype(float)
    expected = [0]
    for low in lowest:
        expected.append(min(max(expected[-1], low), low + 4))
    assert _follow(lowest.copy(), lowest + 4).tolist() == expected[1:]
