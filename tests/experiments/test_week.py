from experiments.week import share_right
from mogpcpd.data import Label


def test_time_given_to_another_activity_is_not_right(tmp_path):
    (tmp_path / "days.csv").write_text("minutes_rest,minutes_walk\n1,2\n0,1\n")
    labels = [Label(0, 120, "rest"), Label(120, 120, "walk")]
    assert share_right(tmp_path / "days.csv", labels) == 0.75
