from datetime import datetime

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose, assert_array_equal

from experiments.simulation.devices import STEPS, simulate_days
from mogpcpd.activity import minutes as minutes_module
from mogpcpd.activity.minutes import read_minutes
from mogpcpd.activity.table import describe_spans
from mogpcpd.activity.wear import non_wear
from mogpcpd.data import Label, open_recording
from mogpcpd.pictures.marks import NON_WEAR
from mogpcpd.result import Result
from mogpcpd.settings import Settings

RATE = 10
HOUR = 3600 * RATE


def worn(hours, off=(), scale=1.0):
    samples = np.concatenate([piece for _, piece in simulate_days(hours, RATE, off=off)])
    return samples / STEPS * scale


def judged(samples):
    return non_wear(read_minutes(open_recording(samples, rate=RATE), (0, len(samples))))


def test_minutes_agree_with_one_at_a_time(monkeypatch):
    monkeypatch.setattr(minutes_module, "CHUNK_VALUES", 9000)
    samples = worn(1)
    samples[900:2500, 1] = samples[10_000:30_000] = np.nan
    recording = open_recording(samples, rate=RATE)
    recording.gaps = ((10_000, 30_000),)
    minutes = read_minutes(recording, (77, HOUR - 5))
    pieces = [np.ma.masked_invalid(piece) for piece in np.split(samples, minutes.edges)[1:-1]]
    for name, statistic in (("low", "min"), ("high", "max"), ("mean", "mean"), ("variance", "var")):
        expected = [getattr(piece, statistic)(axis=0).filled(np.nan) for piece in pieces]
        assert_allclose(getattr(minutes, name), expected)


@pytest.mark.parametrize("scale", [1, 9.81, 1000])
def test_hours_on_a_table_are_non_wear_and_sleep_is_not(scale):
    off = judged(worn(24, off=[3, 4, 9], scale=scale))
    assert_array_equal(off, np.repeat(np.isin(np.arange(24), [3, 4, 9]), 60))


def test_under_an_hour_of_stillness_or_one_still_axis_is_wear():
    samples = worn(4, off=[1, 3])
    samples[HOUR : HOUR + 6000] = samples[:6000]
    samples[3 * HOUR :, :2] += np.random.default_rng(0).normal(0, 0.02, (HOUR, 2))
    assert not judged(samples).any()


def test_without_gravity_nothing_is_judged():
    assert judged(worn(2, scale=37)) is None


def test_the_table_gives_each_segments_share():
    recording = open_recording(worn(5, off=[1, 2]), rate=RATE)
    spans = [(0, HOUR), (HOUR, 2 * HOUR), (2 * HOUR, 4 * HOUR), (4 * HOUR, 5 * HOUR)]
    assert describe_spans(recording, spans, "motion")["non_wear"].tolist() == [0, 1, 0.5, 0]


def shaded(hours, off, labels=()):
    """The plot's first axes, and the (left, top, right) of each patch of non-wear."""
    recording = open_recording(worn(hours, off), rate=RATE)
    recording.start_time = datetime(2024, 5, 14, 9)
    span, settings = (0, recording.n_samples), Settings(preset="motion")
    result = Result(changes=[], settings=settings, span=span, recording=recording)
    axes = result.plot(labels=labels).axes[0]
    own = [
        c for c in axes.collections if [to_rgba(NON_WEAR)] == list(map(tuple, c.get_facecolor()))
    ]
    boxes = [path.get_extents() for each in own for path in each.get_paths()]
    return axes, [(box.x0 / 3600, box.y0, box.x1 / 3600) for box in boxes]


def test_a_short_plot_shades_non_wear():
    assert shaded(5, [1, 2])[1] == [(1, 0, 3)]


def test_days_are_drawn_a_row_each_with_non_wear_across_midnight():
    axes, boxes = shaded(48, [13, 14, 15], [Label(3600, 600, "$walk$")])
    days = [text.get_text() for text in axes.texts][:3]
    assert days == ["Tue 2024-05-14", "Wed 2024-05-15", "Thu 2024-05-16"]
    assert boxes == [(22, 0, 25), (-2, 1, 1)]
    assert " $walk$" in [text.get_text() for text in axes.figure.legends[0].get_texts()]
