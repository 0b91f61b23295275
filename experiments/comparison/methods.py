"""The rows of a comparison: tuned methods, and the default as it ships."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from time import process_time
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.scoring import ChangeScore, pool_changes

from ..baselines import BOCPD, GPCPD, NEWMA, PELT, RBOCPDMS
from .cases import Case
from .gocpd import Default, Paper
from .inputs import Input
from .tuning import Budget, Candidates, Trial, choose, search

BASELINES = (BOCPD, GPCPD, RBOCPDMS, NEWMA, PELT)
NAMES = (*(baseline.__name__.lower() for baseline in BASELINES), "paper", "default")


@dataclass(frozen=True, kw_only=True)
class Study:
    tuning: Sequence[Case]
    test: Sequence[Case]
    inputs: Sequence[Input]
    budget: Budget


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one method found in each test case."""

    input: str
    settings: dict[str, Any]
    times: dict[str, list[float]]
    scores: dict[str, ChangeScore]
    seconds: float
    """Processor time on the test cases. It includes any graph that had yet to be compiled."""
    trials: Sequence[Trial]

    @property
    def score(self) -> ChangeScore:
        return pool_changes(self.scores.values())


Method = Callable[[Study], Outcome]


def tuned(candidates: Candidates) -> Method:
    """Choose the input and the setting on the tuning cases, then run that one choice."""

    def run(study: Study) -> Outcome:
        trials = [
            trial
            for given in study.inputs
            for trial in search(candidates, given, study.tuning, study.budget)
        ]
        best = choose(trials)

        def locate(case: Case) -> list[float]:
            series = best.input(case)
            found = best.detector.detect(series.values, prefix=series.prefix)
            return [series.time(start) for start, _ in found]

        return _test(locate, study, best.input.name, asdict(best.detector), trials)

    return run


def untuned(default: Default, *, warm_up: bool = False) -> Method:
    """With `warm_up`, graphs are compiled before the clock starts, as tuning does for others."""

    def run(study: Study) -> Outcome:
        if warm_up:
            default.locate(study.tuning[0])
        return _test(default.locate, study, "recording", asdict(default), ())

    return run


def _test(
    locate: Callable[[Case], list[float]],
    study: Study,
    given: str,
    settings: dict[str, Any],
    trials: Sequence[Trial],
) -> Outcome:
    began = process_time()
    times = {case.name: locate(case) for case in study.test}
    seconds = process_time() - began
    scores = {case.name: case.score(times[case.name]) for case in study.test}
    return Outcome(
        input=given, settings=settings, times=times, scores=scores, seconds=seconds, trials=trials
    )


def usual_methods(*, preset: str, kernel: str = "rbf") -> dict[str, Method]:
    """The baselines, the paper's method with this kernel, and the default with this preset."""
    return {
        **{baseline.__name__: tuned(baseline.candidate) for baseline in BASELINES},
        "paper": tuned(Paper.candidates(kernel)),
        "default": untuned(Default(preset=preset)),
    }


def check_names(chosen: Sequence[str] | None) -> None:
    for name in chosen or ():
        if name.lower() not in NAMES:
            raise InputError(f"There is no method {name!r}. Choose from {', '.join(NAMES)}.")


def run_methods(
    methods: dict[str, Method], study: Study, chosen: Sequence[str] | None
) -> dict[str, Outcome]:
    """Run the chosen methods. Choosing "paper" also runs a row named "paper, independent"."""
    check_names(chosen)
    wanted = {name.lower() for name in chosen or NAMES}
    return {
        name: method(study)
        for name, method in methods.items()
        if name.split(",")[0].lower() in wanted
    }
