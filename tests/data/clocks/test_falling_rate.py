"""A clock whose rate changes in mid-file. Every clock is simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data import open_recording
from mogpcpd.data.clocks import placing
from mogpcpd.data.clocks.grid import Grid
from mogpcpd.data.formats.text import TextStream
from tests.data.formats.text.tables import Trickle

from .test_timeline import rows_on_grid


def stamps(*rates, jitter=0.0):
    """Ten seconds at each rate. The jitter is in periods."""
    random = np.random.default_rng(0)
    rows = [np.arange(10 * rate) + random.uniform(-jitter, jitter, 10 * rate) for rate in rates]
    return np.sort(np.concatenate([10 * n + rows[n] / rate for n, rate in enumerate(rates)]))


@pytest.mark.parametrize("jitter", [0, 0.3])
@pytest.mark.parametrize(
    "rates", [(100, 50), (100, 33), (100, 25), (100, 40), (200, 15), (100, 50, 200, 25, 100)]
)
def test_the_samples_go_on_in_time_in_any_blocks_and_never_look_ahead(rates, jitter):
    times = stamps(*rates, jitter=jitter)
    timeline, rows = rows_on_grid(times)
    filled = np.flatnonzero(~np.isnan(rows))
    errors = times[rows[filled].astype(int)] - times[0] - filled / timeline.grid.rate
    assert np.abs(errors).max() < 2 / min(rates) + 3 / rates[0]
    assert len(timeline.gaps) <= 30 * (len(rates) // 2)
    assert any("The rate falls below" in note for note in timeline.notes)
    in_blocks, same = rows_on_grid(times, range(7, len(times), 29))
    assert_array_equal(same, rows)
    assert in_blocks.notes == timeline.notes
    early = rows_on_grid(times[:-100])[1]
    assert_array_equal(early, rows[: len(early)])


def test_slow_rows_are_those_found_row_by_row():
    random = np.random.default_rng(0)
    steps = random.choice([1.0, 2.0, 40.0], 2000, p=[0.6, 0.38, 0.02])
    long = steps == 2
    expected = [n for n in range(2000) if long[n] and long[max(n - 63, 0) : n + 1].sum() >= 24]
    slow, _ = placing._slow_rows(Grid(100, 0), np.cumsum(steps) - 1, placing.Position())
    assert 100 < len(expected) < long.sum() - 100
    assert slow.tolist() == expected


def test_a_pause_at_the_lower_rate_is_a_gap():
    times = stamps(100, 50)
    timeline, _ = rows_on_grid(times[(times < 15) | (times > 15.99)])
    assert timeline.gaps[-1] == (1499, 1600)


def test_rows_lost_here_and_there_and_a_slow_log_are_not_filled():
    lossy = stamps(100, 100)[np.random.default_rng(0).random(2000) > 0.1]
    for times in (lossy, 6000 * stamps(100, 50)):
        timeline, rows = rows_on_grid(times)
        assert_array_equal(rows[~np.isnan(rows)], np.arange(len(times)))
        assert len(timeline.notes) == 1


def test_bursts_that_come_more_slowly_leave_gaps_and_a_note_says_what_to_do():
    timeline, _ = rows_on_grid(stamps(100, 100, 100, 50, 50)[9::10].repeat(10))
    assert len(timeline.gaps) > 20
    assert "split the rows there" in timeline.notes[1]


def test_every_kind_of_table_gives_the_same_samples_and_note(tmp_path):
    times = stamps(100, 50, 25).round(3)
    table = pd.DataFrame({"time": times, "x": np.sin(9 * times).round(3)})
    table.to_csv(tmp_path / "a.csv", index=False)
    table.to_parquet(tmp_path / "a.parquet")
    stream = TextStream(Trickle((tmp_path / "a.csv").read_bytes(), 500))
    samples = np.concatenate(list(stream))
    assert "The rate falls below 100 Hz, first at about 10 s." in stream.notes[-1]
    for source in (table, tmp_path / "a.csv", tmp_path / "a.parquet"):
        recording = open_recording(source)
        assert_array_equal(recording.read(), samples)
        assert recording.notes[-1] == stream.notes[-1]
