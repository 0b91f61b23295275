"""The commands behind docs/results.md and docs/speed.md."""

import json

import numpy as np
import pytest

from experiments import (
    ablation,
    accuracy,
    calibration,
    forecasts,
    imputation,
    kernel_choice,
    own_kernel,
    speed,
)
from experiments.datasets.corpus import Tally, person, run, tally
from mogpcpd import Change
from tests.mogpcpd.signals import MOTION


def changes_at(*times):
    return [
        Change(
            index=t,
            time=t,
            declared_index=t + 3,
            declared_time=t + 3,
            score=1,
            channels=(),
            kind="level",
        )
        for t in times
    ]


def test_a_window_takes_one_detection_and_an_ignored_span_excuses_others():
    entry = {"changes": [[10, 20], [40, 50]], "ignore": [[60, 70]], "duration": 3610}
    figures = tally(entry, changes_at(12, 15, 65, 80)).figures()
    assert [figures[k] for k in ("found", "false", "false an hour", "delay", "F1")] == [
        1,
        2,
        2,
        3,
        0.4,
    ]


def test_marks_count_the_start_as_found():
    entry = {"marks": [[50], []], "margin": 5, "duration": 100}
    figures = {"F1": 1, "covering": 0.75, "FDR": 0, "delay": 3}
    assert tally(entry, changes_at(50)).figures() == figures
    assert tally(entry, []).figures()["F1"] == pytest.approx(2 * 0.75 / 1.75)


def test_a_persons_own_files_have_no_say_in_their_setting():
    good, bad = Tally(true=1, watched=1, delays=[1]), Tally(true=1, watched=1, false=1)
    assert accuracy.leave_one_person_out(["a", "b"], [[good, bad], [bad, good]]).false == 2
    assert person({"file": "eeg/PN00-1_F8.edf"}) == person({"file": "PN00-1_spliced.edf"})


def test_accuracy_reports_a_folder(tmp_path, capsys, monkeypatch):
    np.save(tmp_path / "walk.npy", MOTION.amplitudes(1, 4))
    options = {"preset": "motion", "rate": 50}
    entry = {"suite": "mine", "file": "walk.npy", "options": options, "duration": 40}
    (tmp_path / "cases.json").write_text(
        json.dumps([entry | {"changes": [[19, 21]], "ignore": []}])
    )
    monkeypatch.setattr(accuracy, "simulated_corpus", lambda seeds: [])
    assert accuracy.main(["--data", str(tmp_path)]) == 0
    assert "| mine  | 1.00 | 0.00 | 1 " in capsys.readouterr().out
    assert own_kernel.main(["--data", str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("1 of 1, 0 false") == 4
    assert accuracy.main(["--data", str(tmp_path / "absent")]) == 2
    assert "Cannot read" in capsys.readouterr().err


def test_an_ablation_takes_a_part_out_and_puts_it_back(monkeypatch):
    # This variant changes no graph, and other tests' graphs are dear to compile again.
    monkeypatch.setattr(ablation, "graph", ablation.mock.Mock())
    samples = MOTION.amplitudes(*[1] * 15, *[1.2] * 15)
    with ablation.applied(ablation.VARIANTS["no least step"]):
        without = MOTION.detect(samples)
    assert len(without) > len(MOTION.detect(samples))


@pytest.mark.parametrize("name", ablation.VARIANTS)
def test_every_ablation_names_a_part_that_exists(name):
    with ablation.VARIANTS[name].patch() as replacement:
        assert replacement is not None


def test_the_calibration_draws_the_process_that_it_names():
    samples = np.vstack(list(calibration.stationary_process(400_000, 2, 5.0, 0.5)))
    first, second = samples.T
    products = [first * first, first[5:] * first[:-5], first * second]
    np.testing.assert_allclose([p.mean() for p in products], [1.09, np.exp(-0.5), 0.5], atol=0.02)


@pytest.mark.parametrize(("name", "variance"), [("heavy tails", 3), ("bursts", 0.95 + 0.05 * 16)])
def test_rough_noise_has_the_variance_of_its_law(name, variance):
    random, noise = np.random.default_rng(0), calibration.PROCESSES[name]
    rough = calibration.roughened(random.standard_normal((400_000, 1)), noise, 3, random)
    assert rough.var() == pytest.approx(variance, rel=0.15)


def test_the_speed_benchmark_runs(capsys):
    assert speed.main(["--quick", "--device", "cpu"]) == 0
    printed = capsys.readouterr().out
    assert all(name in printed for name in ("KernelCPD", "Annotator", "| .cwa"))


def test_a_shared_rhythm_is_found_by_the_lmc_and_by_no_channel_alone():
    entry = kernel_choice.synchronizing(8)
    assert len(run(entry).delays) >= 9
    assert kernel_choice.each_channel_alone(entry).delays == []


def test_imputation_and_forecasts_are_measured_on_simulated_data(capsys):
    assert imputation.main(["--leads", "1"]) == forecasts.main([]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert sum("(simulated data)" in line for line in lines) == 2
    errors = [
        [float(x.split("|")[2]) for x in lines if x.startswith(f"| {name}")]
        for name in ("mogpcpd", "MNE", "AR")
    ]
    assert errors[0][0] < errors[1][0] and errors[0][1] < errors[2][0]
