import json

import numpy as np
import pytest

from experiments.comparison.cases import Case, instants
from experiments.comparison.inputs import Samples
from experiments.comparison.methods import Outcome, Study
from experiments.comparison.results import Results
from experiments.comparison.tuning import QUICK
from mogpcpd import InputError
from mogpcpd.data import open_recording


def results(path, *, chosen=None, offset=0.0, simulated=False):
    recording = open_recording(np.arange(100.0) + offset)
    case = Case(name="a", recording=recording, labels=instants([50]), margin=2)
    study = Study(tuning=[case], test=[case], inputs=[Samples()], budget=QUICK)
    return Results(path, {"study": study}, chosen=chosen, simulated=simulated, quick=False)


def finds(*times):
    return lambda study: Outcome(input="samples", settings={}, times={"a": list(times)}, seconds=0)


def interrupted(study):
    raise KeyboardInterrupt


def rows(path):
    return json.loads(path.read_text())["studies"]["study"]["methods"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.json"


def test_one_method_runs_again_beside_the_saved_rows_of_the_others(path):
    results(path).run("study", {"BOCPD": finds(50, 70), "default, LMC": finds(10)})
    again = {"BOCPD": finds(), "default, LMC": finds(51)}
    outcomes = results(path, chosen=["default"]).run("study", again)
    assert [outcome.times["a"] for outcome in outcomes.values()] == [[50, 70], [51]]
    assert [(row["tpr"], row["fdr"]) for row in rows(path).values()] == [(1, 0.5), (1, 0)]


def test_an_interruption_keeps_finished_rows_and_an_undefined_rate_is_null(path):
    with pytest.raises(KeyboardInterrupt):
        results(path).run("study", {"BOCPD": finds(), "paper": interrupted})
    assert {name: row["fdr"] for name, row in rows(path).items()} == {"BOCPD": None}


def test_a_measurement_of_other_data_is_never_replaced(path):
    results(path).run("study", {"BOCPD": finds(50)})
    before = path.read_text()
    with pytest.raises(InputError, match="another run"):
        results(path, offset=1)
    assert path.read_text() == before


@pytest.mark.parametrize("text", ["notes", "[1]", '{"version": 2}'])
def test_a_foreign_file_is_never_replaced(path, text):
    path.write_text(text)
    with pytest.raises(InputError, match="another --out"):
        results(path)


def test_simulated_rows_give_way_and_never_mix_with_real_ones(path):
    results(path, simulated=True).run("study", {"BOCPD": finds(50)})
    results(path, offset=1, chosen=["pelt"]).run("study", {"BOCPD": finds(), "PELT": finds()})
    assert list(rows(path)) == ["PELT"]
