"""Named segments against labelled activities: the time that each was given each name."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mogpcpd.activity.names import UNKNOWN, activity_of
from mogpcpd.data.recording import Label


@dataclass(frozen=True)
class NameScore:
    times: dict[tuple[str, str], float]
    """By the true activity and the name given."""

    @property
    def labelled(self) -> float:
        return sum(self.times.values(), 0.0)

    @property
    def accuracy(self) -> float:
        """The share of the labelled time that is named right."""
        return self._share(time for (true, given), time in self.times.items() if true == given)

    @property
    def unknown(self) -> float:
        return self._share(time for (_, given), time in self.times.items() if given == UNKNOWN)

    def confusion(self) -> dict[str, dict[str, float]]:
        """[true activity][name given]. Names that no label has come last, "unknown" at the end."""
        trues = sorted({true for true, _ in self.times})
        others = {given for _, given in self.times} - {*trues}
        names = [*trues, *sorted(others, key=lambda name: (name == UNKNOWN, name))]
        return {true: {name: self.times.get((true, name), 0.0) for name in names} for true in trues}

    def figures(self) -> dict[str, Any]:
        shares = {"accuracy": self.accuracy, "unknown": self.unknown}
        return shares | {"labelled": self.labelled, "confusion": self.confusion()}

    def _share(self, times: Iterable[float]) -> float:
        return sum(times) / self.labelled if self.times else math.nan


def score_names(found: Sequence[Label], truth: Sequence[Label]) -> NameScore:
    """Only time that lies in a segment and in a named label is judged."""
    ends = [end for x in (*found, *truth) for end in (x.onset, x.onset + x.duration)]
    edges = np.unique(np.round(ends, 6))
    times: Counter[tuple[str, str]] = Counter()
    pieces = zip(_names(truth, edges), _names(found, edges), np.diff(edges).tolist(), strict=True)
    for true, given, length in pieces:
        if true and given:
            times[true, given] += length
    return NameScore(dict(times))


def pool_names(scores: Iterable[NameScore]) -> NameScore:
    times: Counter[tuple[str, str]] = Counter()
    for score in scores:
        times.update(score.times)
    return NameScore(dict(times))


def _names(labels: Sequence[Label], edges: np.ndarray) -> np.ndarray:
    """The name between each two edges, or "". Where labels overlap, the shorter one holds."""
    names = np.full(max(len(edges) - 1, 0), "", object)
    for label in sorted(labels, key=lambda label: -label.duration):
        if name := activity_of(label):
            ends = np.round([label.onset, label.onset + label.duration], 6)
            names[slice(*np.searchsorted(edges, ends))] = name
    return names
