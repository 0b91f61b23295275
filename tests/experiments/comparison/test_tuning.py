from dataclasses import dataclass

import numpy as np
import pytest

from experiments.baselines import Baseline, Detection
from experiments.comparison.cases import Case, instants
from experiments.comparison.gocpd import Paper, unite
from experiments.comparison.inputs import Samples
from experiments.comparison.methods import BASELINES, Study, tuned
from experiments.comparison.tuning import FULL
from mogpcpd.data import open_recording


@dataclass(frozen=True, kw_only=True)
class Guess(Baseline):
    """It finds one change, where its setting says."""

    start: int

    @classmethod
    def _sweep(cls, detectors, values, prefix):
        return [[Detection(one.start, one.start)] for one in detectors]

    @classmethod
    def candidate(cls, variant, level):
        return cls(start=round(100 * (variant + level)))


def study(tuning, test, inputs=None):
    recording = open_recording(np.arange(300.0))
    first, second = (
        Case(name="a", recording=recording, labels=instants([change]), margin=12)
        for change in (tuning, test)
    )
    return Study(tuning=[first], test=[second], inputs=inputs or [Samples()], budget=FULL)


def test_the_setting_is_the_middle_of_the_best_on_the_tuning_cases_alone():
    outcome = tuned(Guess.candidate)(study(tuning=170, test=30))
    assert outcome.settings == {"start": 170}
    assert outcome.inputs["samples"]["hits"] == 0
    assert len(outcome.trials) == FULL.size


def test_each_input_gets_the_whole_budget_and_the_better_is_reported():
    method = tuned(Guess.candidate, other=lambda variant, level: Guess(start=30))
    outcome = method(study(tuning=170, test=30, inputs=[Samples(), Samples(name="other")]))
    assert (outcome.input, outcome.times) == ("other", {"a": [30]})
    assert {name: own["hits"] for name, own in outcome.inputs.items()} == {"samples": 0, "other": 1}
    assert len(outcome.trials) == 2 * FULL.size


@pytest.mark.parametrize(
    "candidates", [*(one.candidate for one in (*BASELINES, Paper)), Paper.eeg_candidates(32)]
)
def test_no_method_wastes_its_first_round_on_repeated_settings(candidates):
    settings = [candidates(variant, level) for variant in (0, 1) for level in FULL.levels]
    assert len(set(settings)) == len(settings)


def test_near_changes_of_separate_channels_count_once():
    assert unite([[100, 300], [104, 200]], distance=10) == [100, 200, 300]
