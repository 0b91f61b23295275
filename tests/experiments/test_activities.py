from collections import Counter
from itertools import product

import numpy as np
import pytest

from experiments.activities import Case, first_bouts, main, splits
from experiments.datasets.states import rand_index
from mogpcpd.data import Label
from mogpcpd.evaluation.names import NameScore


def test_the_index_equals_its_definition_on_pairs():
    ones, others = np.random.default_rng(0).choice([*"abc"], size=(2, 30))
    others[:15] = ones[:15]
    a, b = (np.array([x == y for x, y in product(n, n)]) for n in (ones, others))
    chance = a.mean() * b.mean()
    expected = ((a & b).mean() - chance) / ((a.mean() + b.mean()) / 2 - chance)
    assert rand_index(NameScore(Counter(zip(ones, others, strict=True)))) == pytest.approx(expected)


def test_no_one_is_named_from_their_own_labels():
    cases = [Case(name, None, [Label(0, 1, "walk"), Label(1, 1, name)]) for name in "aabcde"]
    assert [[x.person for x in hidden] for _, hidden in splits(cases)] == [
        [*"aae"],
        *map(list, "bcd"),
    ]
    assert all(len(taught) + len(hidden) == 6 for taught, hidden in splits(cases))
    assert [len(case.labels) for case in first_bouts(cases)] == [2, 0, 1, 1, 1, 1]


def test_simulated_walks_are_marked_so_and_named(capsys):
    assert main(["--online"]) == 0
    printed = capsys.readouterr().out
    assert "simulated" in printed.lower()
    assert float(printed.split("walks")[1].replace("|", " ").split()[1]) > 0.8
