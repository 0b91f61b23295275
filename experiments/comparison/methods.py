"""The rows of a comparison: tuned methods, and the default as it ships."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from time import process_time
from typing import Any

from experiments.baselines import BOCPD, GPCPD, NEWMA, PELT, RBOCPDMS
from mogpcpd.evaluation.changes import ChangeScore, pool_changes

from .cases import Case
from .gocpd import Default, Paper
from .inputs import Input
from .tuning import Budget, Candidates, Trial, choose, merit, search

BASELINES = (BOCPD, GPCPD, RBOCPDMS, NEWMA, PELT)
FIGURES = ("true", "hits", "false", "unjudged", "tpr", "ppv", "fdr", "f1")

Times = dict[str, list[float]]


@dataclass(frozen=True, kw_only=True)
class Study:
    tuning: Sequence[Case]
    test: Sequence[Case]
    inputs: Sequence[Input]
    budget: Budget

    def score(self, times: Times) -> ChangeScore:
        return pool_changes(case.score(times[case.name]) for case in self.test)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one method found in each test case, as plain values that JSON can hold."""

    input: str
    settings: dict[str, Any]
    times: Times
    seconds: float
    """Processor time on the test cases."""
    inputs: dict[str, dict[str, float]] = field(default_factory=dict)
    """The test figures with each input."""
    trials: list[dict[str, Any]] = field(default_factory=list)
    """Each setting that was tried, with its figures on the tuning cases."""


Method = Callable[[Study], Outcome]


def figures(score: ChangeScore) -> dict[str, float]:
    return {name: getattr(score, name) for name in FIGURES}


def tuned(candidates: Candidates, **by_input: Candidates) -> Method:
    """Choose a setting for each input on the tuning cases, and report the input that tests best.

    A keyword gives other candidates to the input of that name.
    """

    def run(study: Study) -> Outcome:
        searches = [
            search(by_input.get(given.name, candidates), given, study.tuning, study.budget)
            for given in study.inputs
        ]
        outcomes = [_test_trial(choose(trials), study) for trials in searches]
        return replace(
            max(outcomes, key=lambda outcome: merit(study.score(outcome.times))),
            inputs={outcome.input: figures(study.score(outcome.times)) for outcome in outcomes},
            trials=[
                {"input": trial.input.name, **asdict(trial.detector), **figures(trial.score)}
                for trials in searches
                for trial in trials
            ],
        )

    return run


def untuned(default: Default, *, warm_up: bool = False) -> Method:
    """With `warm_up`, graphs are compiled before the clock starts, as tuning does for others."""

    def run(study: Study) -> Outcome:
        if warm_up:
            default.locate(study.tuning[0])
        return _test(default.locate, study, "recording", asdict(default))

    return run


def _test_trial(trial: Trial, study: Study) -> Outcome:
    def locate(case: Case) -> list[float]:
        series = trial.input(case)
        found = trial.detector.detect(series.values, prefix=series.prefix)
        return [series.time(start) for start, _ in found]

    return _test(locate, study, trial.input.name, asdict(trial.detector))


def _test(
    locate: Callable[[Case], list[float]], study: Study, given: str, settings: dict[str, Any]
) -> Outcome:
    began = process_time()
    times = {case.name: locate(case) for case in study.test}
    return Outcome(input=given, settings=settings, times=times, seconds=process_time() - began)


def usual_methods(*, preset: str, kernel: str = "rbf") -> dict[str, Method]:
    """The baselines, the paper's method with this kernel, and the default with this preset."""
    return {
        **{baseline.__name__: tuned(baseline.candidate) for baseline in BASELINES},
        "paper": tuned(Paper.candidates(kernel)),
        "default": untuned(Default(preset=preset)),
    }
