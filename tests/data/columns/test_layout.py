import numpy as np
import pytest

from mogpcpd.data.columns.layout import choose_columns
from mogpcpd.data.errors import InputError
from tests.data.recordings import noise

ROWS = np.arange(512.0)
XYZ = noise(512, 3)
JITTER = noise(512, seed=1)
RANDOM = np.random.default_rng(2).random(512)


def choose(name, column, others=3, **options):
    """The choice for a first column beside some noise, with a header if it has a name."""
    names = [name, *("xyz"[k] if name else "" for k in range(others))]
    return choose_columns(names, np.column_stack([column, XYZ[:, :others]]), **options)


@pytest.mark.parametrize(
    ("name", "column", "rate"),
    [
        ("", ROWS / 50, 50),
        ("timestamp", np.round(45365.375 + ROWS / 86_400, 10), 1),
        ("Time", np.round(45365.375 + ROWS / 50 / 86_400, 10), 50),
        ("Zeit", np.round(45365.375 + ROWS / 96, 7), 1 / 900),
        ("time", 45365.375 + ROWS / 100, 100),
        ("time", 45365.375 + ROWS / 2000, 2000),
        ("", 9000 + np.cumsum(0.01 + JITTER / 1000), 100),
        ("", 100 + ROWS // 2 / 50 + JITTER[:256].repeat(2) / 1000, 100),
        ("", 1234 + 20 * ROWS, 50),
        ("", 1.7e12 + 40 * ROWS, 25),
        ("Time (ms)", ROWS, 1000),
        ("minutes", ROWS, 1 / 60),
        ("t", ROWS / 10, 10),
        ("Zeit", 1.7e18 + 1e7 * ROWS, 100),
        ("Date", 45_000 + ROWS / 24, 1 / 3600),
    ],
)
def test_a_clock_is_found_with_its_unit(name, column, rate):
    choice = choose(name, column)
    assert choice.channels == (1, 2, 3)
    assert choice.rate == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("others", [1, 3])
@pytest.mark.parametrize("name", ["", "level", "T"])
@pytest.mark.parametrize(
    "column",
    [1.01**ROWS, 20 + np.sqrt(ROWS), ROWS / 10 + JITTER, 1.2e9 * 1.003**ROWS],
    ids=["growth", "warming", "noisy trend", "billions"],
)
def test_data_that_merely_rises_is_a_channel(name, column, others):
    choice = choose(name, column, others)
    assert (choice.clock, len(choice.channels)) == (None, others + 1)


@pytest.mark.parametrize(("steps", "others"), [(RANDOM, 3), (1 + RANDOM / 2, 1)])
def test_a_running_total_is_a_channel_and_the_doubt_is_noted(steps, others):
    choice = choose("", np.cumsum(steps), others)
    assert (choice.clock, choice.channels[0]) == (None, 0)
    assert 'name the column "time"' in choice.notes[0]


def test_moments_of_events_are_a_clock_if_so_named():
    assert choose("t", np.cumsum(RANDOM)).clock.column == 0


def test_a_time_that_does_not_rise_is_a_duration():
    choice = choose("time", 1 + RANDOM)
    assert choice.channels == (0, 1, 2, 3)
    assert "does not rise" in choice.notes[0]


def test_user_time_is_not_the_number_of_a_user():
    assert choose("user", np.round(100 * RANDOM)).channels == (0, 1, 2, 3)


def test_a_lone_ramp_is_the_signal():
    assert choose("", ROWS / 10, 0).channels == (0,)


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [
        ("", ROWS, "a row counter"),
        ("Year", 1500 + ROWS, "a row counter"),
        ("EEG.Counter", ROWS % 128, "a row counter"),
        ("user", ROWS // 300, "a label"),
        ("packet", ROWS % 256, "a row counter"),
        ("Depth (m)", 1000 + 0.1524 * ROWS, "an evenly rising axis"),
        ("hour", ROWS % 24, "part of a date"),
        ("label", ROWS // 200, "a label"),
        ("battery", 4 - RANDOM / 100, "not motion"),
        ("r", np.linalg.norm(XYZ, axis=1).round(3), "a magnitude of other columns"),
    ],
)
def test_a_side_column_is_left_out_unless_it_is_named(name, column, reason):
    choice = choose(name, column)
    assert (choice.channels, choice.rate) == ((1, 2, 3), None)
    assert f"({reason})" in choice.notes[0]
    assert choose(name, column, keep=[name or "column 1"]).channels == (1, 2, 3, 0)


def test_a_given_rate_keeps_a_clock_that_agrees_and_overrules_another():
    assert choose("time", ROWS / 98, rate=100).clock.grid.rate == 100
    choice = choose("time (s)", ROWS / 98, rate=25)
    assert (choice.clock, choice.rate, choice.channels) == (None, 25, (1, 2, 3))
    assert "shows 98 Hz, is ignored" in choice.notes[0]


def test_series_that_take_turns_under_a_number_are_refused():
    values = np.column_stack([ROWS // 2, ROWS % 2, JITTER])
    with pytest.raises(InputError, match=r"differ in sensor_id \(0, 1\)"):
        choose_columns(["time", "sensor_id", "value"], values)


def test_a_column_of_flags_is_no_magnitude():
    flags = np.eye(4)[np.random.default_rng(0).integers(4, size=512), :3]
    values = np.column_stack([flags, flags.sum(axis=1)])
    assert choose_columns([""] * 4, values).channels == (0, 1, 2, 3)
