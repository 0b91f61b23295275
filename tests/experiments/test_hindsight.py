from experiments.hindsight import STEPS, main


def test_simulated_figures_are_marked_so(capsys, monkeypatch):
    monkeypatch.setattr("experiments.hindsight.STEPS", dict([*STEPS.items()][1:2]))
    assert main(["--steps", "10"]) == 0
    printed = capsys.readouterr().out
    assert all(title in printed for title in ("Online", "Hindsight", "a step of 4"))
    assert printed.lower().count("simulated") >= 3
