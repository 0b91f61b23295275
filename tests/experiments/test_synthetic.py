import json

import numpy as np
import pytest
from scipy.stats import norm

from experiments import synthetic
from experiments.comparison import unimodality
from experiments.simulation.gaussian_series import KINDS, SHORTEST_SEGMENT, simulate_series


def regimes(kind):
    samples, changes = simulate_series(kind, seed=0, length=4000)
    pieces = np.split(samples, changes)
    return np.vstack(pieces[::2]), np.vstack(pieces[1::2])


def roughness(samples):
    return np.median(np.abs(np.diff(samples, axis=0)), axis=0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_series_follows_from_its_seed_and_has_no_short_segment(kind):
    (samples, changes), (again, _), (other, _) = (simulate_series(kind, seed=s) for s in (0, 0, 1))
    assert np.array_equal(samples, again)
    assert not np.array_equal(samples, other)
    assert len(changes) == 7
    assert np.diff([0, *changes, len(samples)]).min() >= SHORTEST_SEGMENT


def test_a_change_of_coupling_leaves_each_channel_as_it_was():
    first, second = regimes("coupling")
    assert np.corrcoef(first.T)[0, 1] > 0.6 > -0.6 > np.corrcoef(second.T)[0, 1]
    np.testing.assert_allclose(first.std(axis=0), second.std(axis=0), rtol=0.15)
    np.testing.assert_allclose(roughness(first), roughness(second), rtol=0.15)


@pytest.mark.parametrize("learn_variance", [False, True])
def test_the_location_score_is_equation_1(learn_variance):
    samples = unimodality.draw_example(seed=0)

    def average(side):
        deviation = side.std() if learn_variance else unimodality.MODEL_DEVIATION
        return norm.logpdf(side, side.mean(), deviation).mean()

    plain = [average(samples[:split]) + average(samples[split:]) for split in unimodality.SPLITS]
    score = unimodality.location_score(samples, learn_variance=learn_variance)
    np.testing.assert_allclose(score, plain)


def test_ternary_search_finds_a_lone_peak_anywhere():
    peaks = list(range(20))
    assert [unimodality.ternary_search(-np.abs(np.arange(20) - peak)) for peak in peaks] == peaks


def test_the_command_writes_its_tables_and_figures(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(synthetic, "DRAWS", 5)
    assert synthetic.main(["--quick", "--methods", "GPCPD", "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("(simulated data)") == 3
    record = json.loads((tmp_path / "results.json").read_text())
    assert record["simulated"]
    assert record["quick"]
    assert list(record["studies"]) == list(KINDS)
    assert record["studies"]["mean"]["methods"]["GPCPD"]["tpr"] == 1
    pictures = {path.stem for path in tmp_path.glob("*.png")}
    assert pictures == {"detections", "coupling", "unimodality"}


def test_an_unknown_method_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        synthetic.main(["--methods", "cusum"])
    assert "choose from bocpd" in capsys.readouterr().err
