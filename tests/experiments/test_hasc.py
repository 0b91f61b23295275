import json

import pytest

from experiments import hasc
from experiments.simulation.examples import simulate_motion, write_motion


def run(out, *arguments):
    return hasc.main(["--quick", "--methods", "pelt", "--out", str(out), *map(str, arguments)])


@pytest.mark.parametrize("simulated", [True, False])
def test_scores_one_channel_and_three_and_says_if_it_simulated(tmp_path, capsys, simulated):
    for seed in range(2):
        write_motion(simulate_motion(seconds=40, seed=seed), tmp_path / f"{seed}-acc.csv")
    assert run(tmp_path / "out", *([] if simulated else ["--data", tmp_path])) == 0
    assert ("simulated" in capsys.readouterr().out.split("The JSON")[0]) == simulated
    record = json.loads((tmp_path / "out" / "results.json").read_text())
    assert record["simulated"] == simulated
    assert list(record["studies"]) == ["one channel", "three channels"]
    for study in record["studies"].values():
        assert not set(study["tuning"]) & set(study["test"])
        assert list(study["methods"]["PELT"]["inputs"]) == ["samples", "band powers"]
        assert study["methods"]["PELT"]["tpr"] >= 0.5
    assert (tmp_path / "out" / "detections.png").exists()


def test_other_sensors_and_unlabelled_files_are_left_out(tmp_path):
    for name in ("a-acc", "b-gyro", "c-acc"):
        write_motion(simulate_motion(seconds=40), tmp_path / f"{name}.csv")
    (tmp_path / "c-acc.label").unlink()
    assert [case.name for case in hasc.find_cases(tmp_path)] == ["a-acc.csv"]


def test_a_folder_without_sequences_says_where_to_get_them(tmp_path, capsys):
    assert run(tmp_path / "out", "--data", tmp_path) == 2
    assert "http://hasc.jp" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_real_sequences_have_their_labels_on_their_own_clock(shared):
    cases = hasc.find_cases(shared / "corpus" / "hasc")
    assert len(cases) == 8
    assert all(0 < start <= stop < one.span[1] for one in cases for start, stop in one.transitions)
