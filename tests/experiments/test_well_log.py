import json

import numpy as np
import pytest

from experiments import well_log
from experiments.datasets.well_log import read_well_log, weigh_marks


@pytest.fixture
def dataset(tmp_path):
    """In the layout of the Turing Change Point Dataset."""
    folder = tmp_path / "datasets" / "well_log"
    folder.mkdir(parents=True)
    np.savetxt(folder / "well_log.txt", np.random.default_rng(0).normal(size=600))
    marks = {"6": [20, 50], "7": [21], "8": [20, 80]}
    (tmp_path / "annotations.json").write_text(json.dumps({"well_log": marks}))
    return tmp_path


def test_a_change_needs_most_annotators():
    assert weigh_marks([[100, 300, 306], [106], [103, 500], []]) == ([103], [303, 500])


def test_the_datasets_marks_count_every_sixth_point(dataset):
    case = read_well_log(dataset, None)
    assert [label.onset for label in case.labels] == [120]
    assert [label.onset for label in case.disputed] == [300, 480]


def test_the_real_series_has_nine_agreed_changes(shared):
    case = read_well_log(shared / "corpus", None)
    assert (case.recording.n_samples, len(case.labels)) == (4050, 9)


@pytest.mark.parametrize(
    ("marks", "message"),
    [(None, "no marks near it"), ("{}", "holds no marks"), ("[[900]]", "beyond the 600 points")],
)
def test_bad_marks_get_one_message(dataset, capsys, marks, message):
    (dataset / "annotations.json").unlink()
    if marks:
        (dataset / "annotations.json").write_text(marks)
    assert well_log.main(["--data", str(dataset), "--out", str(dataset / "out")]) == 2
    assert message in capsys.readouterr().err


def test_every_method_is_timed_and_the_search_is_counted(tmp_path, capsys):
    assert well_log.main(["--quick", "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("(simulated data)") == 2
    record = json.loads((tmp_path / "results.json").read_text())
    rows = record["all_points"]
    assert len(rows) == 8
    assert all(row["milliseconds_a_point"] > 0 for row in rows.values())
    assert rows["default"]["tpr"] == rows["default, Dirac"]["tpr"] == rows["BOCPD"]["tpr"] == 1
    assert rows["paper"]["hits"] + rows["paper"]["false"] > 0
    assert list(record["search_means"]) == ["paper", "default", "default, Dirac"]
    for means in record["search_means"].values():
        assert means["interval"] > max(means["effective_interval"], means["evaluations"])
    assert {path.stem for path in tmp_path.glob("*.png")} == {"detections", "intervals"}
