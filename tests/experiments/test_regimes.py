from itertools import combinations

import numpy as np
import pytest

from experiments.regimes import adjusted_rand, held_out, main
from mogpcpd.activity.regimes import LIMIT


def test_the_adjusted_rand_index_equals_its_definition_on_pairs():
    ones, others = np.random.default_rng(0).integers(3, size=(2, 30))
    others[:15] = ones[:15]
    a, b = (np.array([x == y for x, y in combinations(n, 2)]) for n in (ones, others))
    chance = a.mean() * b.mean()
    expected = ((a & b).mean() - chance) / ((a.mean() + b.mean()) / 2 - chance)
    assert adjusted_rand(ones, others) == pytest.approx(expected)


def test_a_file_never_chooses_its_own_limit():
    scores = np.array([[0.0, 1.0], [0.1, 0.9], [0.6, 0.5]])
    assert held_out(scores, ["a", "b", "c"]).tolist() == [1.0, 0.9, 0.5]
    assert held_out(scores, ["a", "a", "c"]).tolist() == [0.0, 0.1, 0.5]


def test_a_folder_without_sequences_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["--data", str(tmp_path)])
    assert "has no NAME-acc.csv" in capsys.readouterr().err


def test_grouping_helps_on_simulated_walks_however_they_are_cut(capsys, monkeypatch):
    monkeypatch.setattr("experiments.regimes.LIMITS", [LIMIT, 2 * LIMIT])
    assert main([]) == 0
    printed = capsys.readouterr().out
    means = [line.split()[1:] for line in printed.splitlines() if line.startswith("mean")]
    assert "simulated" in printed and len(means) == 2
    for ungrouped, default, *_ in means:
        assert float(default) > float(ungrouped) + 0.1
