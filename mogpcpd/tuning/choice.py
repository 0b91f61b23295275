"""Which of the settings tried to take."""

import math
from collections.abc import Mapping

from mogpcpd.evaluation.changes import ChangeScore
from mogpcpd.settings import Settings

from .grid import Point


def best_f1(scores: Mapping[Point, ChangeScore]) -> Point:
    """The best F1 that has the best neighbours, or the defaults if it may be better by chance."""
    # With nothing to find and nothing found, F1 is undefined and there is no fault.
    f1 = {point: 1.0 if math.isnan(score.f1) else score.f1 for point, score in scores.items()}

    def merit(point: Point) -> tuple[float, bool, float, int]:
        near = [f1[other] for other in f1 if math.dist(point, other) <= 1]
        return f1[point], not any(point), round(sum(near) / len(near), 9), -sum(map(abs, point))

    best, default = max(f1, key=merit), next(point for point in scores if not any(point))
    before, after = (scores[p].true - scores[p].hits + scores[p].false for p in (default, best))
    # The square root of a count is its standard error. A smaller gain seldom lasts on new data.
    return best if before - after >= math.sqrt(before) else default


def quiet_enough(
    scores: Mapping[Point, ChangeScore], rungs: Mapping[Point, Settings], interval: float
) -> Point:
    """The most sensitive rung, from the default up, with at most one alarm in `interval`.

    Where there is none, it is the last.
    """
    points, watched = sorted(scores), scores[0,].watched

    def first_with_at_most(alarms: float) -> Point:
        loud = [n for n, point in enumerate(points) if scores[point].false > alarms]
        return points[min(loud[-1] + 1, len(points) - 1) if loud else 0]

    least = max(first_with_at_most(watched / interval), (0,))
    measured = rungs[first_with_at_most(1)].false_alarm_interval
    if watched >= interval or measured is None or scores[points[0]].false <= 1:
        return least
    # A short stretch shows only the rung that gives one alarm in its own length. From there on,
    # the true interval is taken to grow in step with the stated one.
    wanted = measured * interval / watched
    enough = (p for p in points if p >= least and (rungs[p].false_alarm_interval or 0) >= wanted)
    return next(enough, points[-1])
