"""One search, with one budget, for every method that is tuned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from experiments.baselines import Baseline
from mogpcpd.evaluation.changes import ChangeScore, pool_changes

from .cases import Case
from .inputs import Input

Candidates = Callable[[int, float], Baseline]


@dataclass(frozen=True)
class Budget:
    """Both variants at each level, then the best variant at each offset from its best level."""

    levels: tuple[float, ...]
    offsets: tuple[float, ...]

    @property
    def size(self) -> int:
        return 2 * len(self.levels) + len(self.offsets)


FULL = Budget((0.1, 0.3, 0.5, 0.7, 0.9), (-0.15, -0.1, -0.05, 0.05, 0.1, 0.15))
QUICK = Budget((0.4,), (0.2,))


@dataclass(frozen=True, kw_only=True)
class Trial:
    input: Input
    variant: int
    level: float
    detector: Baseline
    score: ChangeScore


def search(
    candidates: Candidates, given: Input, cases: Sequence[Case], budget: Budget
) -> list[Trial]:
    """Spend the budget on one kind of input."""
    prepared = [(case, given(case)) for case in cases]

    def attempt(points: Sequence[tuple[int, float]]) -> list[Trial]:
        detectors = [candidates(*point) for point in points]
        scores: list[list[ChangeScore]] = [[] for _ in points]
        for case, series in prepared:
            swept = detectors[0].sweep(detectors, series.values, prefix=series.prefix)
            for own, found in zip(scores, swept, strict=True):
                own.append(case.score([series.time(start) for start, _ in found]))
        return [
            Trial(input=given, variant=variant, level=level, detector=one, score=pool_changes(own))
            for (variant, level), one, own in zip(points, detectors, scores, strict=True)
        ]

    coarse = attempt([(variant, level) for variant in (0, 1) for level in budget.levels])
    best = choose(coarse)
    return coarse + attempt([(best.variant, best.level + offset) for offset in budget.offsets])


def merit(score: ChangeScore) -> tuple[float, int]:
    """F1, then few false changes. Silence is perfect where there is nothing to find."""
    return float(np.nan_to_num(score.f1, nan=1.0)), -score.false


def choose(trials: Sequence[Trial]) -> Trial:
    """The best trial, or the middle level of those that tie."""
    best = max(merit(trial.score) for trial in trials)
    tied = sorted((trial for trial in trials if merit(trial.score) == best), key=lambda t: t.level)
    return tied[len(tied) // 2]
