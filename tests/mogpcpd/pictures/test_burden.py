import pytest

from mogpcpd.pictures.burden import draw_burden


def test_the_hours_between_recordings_keep_their_place_and_are_shaded():
    cells = {"patient": "a", "watched_seconds": 3600, "minutes_per_hour": 2, "reviewed": "no"}
    hours = ["2024-05-14 22:00", "2024-05-14 23:00", "2024-05-15 03:00"]
    axes = draw_burden([cells | {"hour": hour} for hour in hours], "hour").figure.axes[0]
    *bars, shade = axes.patches
    assert [bar.get_center()[0] for bar in bars] == pytest.approx([0, 1, 5])
    assert (shade.get_x(), shade.get_width()) == (1.5, 3)
