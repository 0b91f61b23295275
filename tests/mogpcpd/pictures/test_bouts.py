from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from mogpcpd import InputError
from mogpcpd.activity.names import UNKNOWN
from mogpcpd.data import Label
from mogpcpd.pictures import bouts, marks, plot_result

from .results import AWKWARD, noise, result_of


class Names:
    """Stands for a model, so that the test says what each segment is."""

    def __init__(self, *segments):
        self.segments, self.names = list(segments), tuple(sorted(set(segments) - {UNKNOWN}))


@pytest.fixture
def named(monkeypatch):
    monkeypatch.setattr(bouts, "segment_names", lambda _, model: model.segments)
    return Names


def key(figure):
    """The colour of each name in the legend of activities."""
    legend = figure.legends[-1]
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text().strip(): to_hex(handle.get_facecolor()) for text, handle in pairs}


def bars(axes, colour, unit=1):
    """The (row, left, right) of each bar of this colour."""
    own = [c for c in axes.collections if list(map(to_hex, c.get_facecolor())) == [colour]]
    boxes = [path.get_extents() for each in own for path in each.get_paths()]
    return [(int(box.y0), box.x0 / unit, box.x1 / unit) for box in boxes]


def wrist(hours, times, off=(0, 0)):
    samples = [0, 0, 1] + 0.1 * noise(hours * 3600, 3)
    samples[3600 * off[0] : 3600 * off[1]] = [0, 0, 1]
    return result_of(samples, rate=1, preset="motion", times=[3600 * at for at in times])


def test_bouts_have_their_activitys_colour_and_so_do_its_labels(named):
    result = result_of(noise(1000, 2), rate=10, preset="motion", times=[20, 30, 70])
    model, labels = named("walk", "walk", UNKNOWN, "walk"), [Label(0, 9, "x"), Label(9, 9, "walk")]
    figure = result.plot(activities=model, labels=labels)
    colours, strip = key(figure), figure.axes[1]
    assert list(colours) == ["walk", UNKNOWN]
    assert sorted(bars(strip, colours["walk"])) == [(0, 9, 18), (1, 0, 30), (1, 70, 100)]
    assert bars(figure.axes[0], colours[UNKNOWN]) == [(0, 30, 70)]


def test_a_close_look_keeps_the_colours_and_shows_no_activity_in_non_wear(named):
    result, model = wrist(5, [1, 3], off=(1, 3)), named("a", "b", "c")
    whole = key(result.plot(activities=model))
    assert list(whole) == ["a", "c"]
    part = result.plot(activities=model, start=10_000, stop=11_000)
    assert key(part) == {"c": whole["c"]}
    assert bars(part.axes[0], marks.NON_WEAR) == [(0, 10_000, 10_800)]


def test_names_stay_text_and_the_briefest_of_many_share_a_colour(named):
    names = [*AWKWARD, *(f"name{number}" for number in range(9))]
    result = result_of(noise(1000, 1), rate=1, times=[*range(90, 901, 90), 990, 995])
    figure = result.plot(activities=named(*names))
    assert {*AWKWARD, "3 more"} < set(key(figure))
    assert len(set(key(figure).values())) == 11
    assert b"$x_$" in figure.encode("svg")


def test_a_table_that_is_at_hand_gives_the_regimes():
    result = replace(result_of(noise(900, 1), rate=10, times=[20, 40]), hindsight=True)
    table = pd.DataFrame({"regime": [1, 2, 7]})
    assert list(key(plot_result(result, table=table))) == ["regime1", "regime2", "regime7"]
    with pytest.raises(InputError, match="not of this result"):
        plot_result(result, table=table[:2])


def test_days_follow_summer_time(named):
    result = wrist(40, [10, 30])
    result.recording.start_time = datetime(2024, 3, 30, 12, tzinfo=ZoneInfo("Europe/Berlin"))
    figure = result.plot(activities=named("a", "b", "a"))
    colours = key(figure)
    assert bars(figure.axes[0], colours["b"], 3600) == [(0, 22, 24), (1, 0, 2), (1, 3, 19)]
    assert bars(figure.axes[0], colours["a"], 3600) == [(0, 12, 22), (1, 19, 24), (2, 0, 5)]


def test_hindsight_colours_regimes_and_shows_the_intervals_that_are_wide():
    samples = noise(3000, 3) * np.repeat([1, 30, 1], 1000)[:, None]
    online = result_of(samples, rate=50, preset="motion", times=[20, 40])
    assert len(online.plot().legends) == 1
    first, second = online.changes
    changes = [replace(first, earliest=18, latest=21), replace(second, earliest=40, latest=40.02)]
    figure = replace(online, changes=changes, hindsight=True).plot()
    assert list(key(figure)) == ["regime1", "regime2"]
    lines = figure.axes[1].collections
    wide = [c for c in lines if list(map(to_hex, c.get_edgecolor())) == [marks.INTERVAL["color"]]]
    assert [line[:, 0].tolist() for own in wide for line in own.get_segments()] == [[18, 21]]
    texts = [text.get_text().strip() for text in figure.legends[0].get_texts()]
    assert texts[1:] == ["90% interval of a change"]
